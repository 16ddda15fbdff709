// --from, --to and --device.
#pragma once

#include "cli/command.hpp"
#include "decode/protocol.hpp"
#include "decode/selection.hpp"

namespace tap485::cli {

Options selection_options();

/// A device's name is tried in each of `protocols`.
Selection selection_from(const Arguments& arguments, Protocols protocols);

}  // namespace tap485::cli
