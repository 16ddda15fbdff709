// Puts a frame's findings into words, with the figures behind them.
#pragma once

#include <string>

#include "decode/frame.hpp"

namespace tap485 {

/// What makes this finding on this frame: "should be 31 75", "after 66 ms; the limit is 60 ms".
/// Empty where its name says all.
std::string explain(const Frame& frame, Finding finding);

/// All of a frame's findings on one line: "bad_checksum (should be 31 75), line_error".
std::string explain_findings(const Frame& frame);

}  // namespace tap485
