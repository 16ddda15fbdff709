// Edit > Preferences > Protocols > tap485.
#pragma once

#include "decode/decoder.hpp"

namespace tap485::plugin {

void register_preferences(int protocol_id);

/// The preferences as they stand. One that cannot be used is reported, and left out.
DecoderOptions preferred_options();

}  // namespace tap485::plugin
