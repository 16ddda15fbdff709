// Takes an Eversolar frame apart.
#pragma once

#include "decode/dissection.hpp"

namespace tap485::eversolar {

inline constexpr Quantity manufacturer{.name = "manufacturer", .is_text = true};

void dissect_frame(const Frame& frame, Dissection& out);

}  // namespace tap485::eversolar
