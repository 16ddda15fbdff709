// The commands, one file each.
#pragma once

#include "cli/command.hpp"

namespace tap485::cli {

// Weak until each is written.
[[gnu::weak]] Command sniff_command();
[[gnu::weak]] Command decode_command();
[[gnu::weak]] Command report_command();
[[gnu::weak]] Command convert_command();
[[gnu::weak]] Command scan_command();
[[gnu::weak]] Command poll_command();
[[gnu::weak]] Command simulate_command();
[[gnu::weak]] Command protocols_command();
[[gnu::weak]] Command extcap_command();
Command manual_command();

/// In the order of the help.
std::vector<Command> all_commands();

}  // namespace tap485::cli
