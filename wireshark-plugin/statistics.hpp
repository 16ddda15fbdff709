// Statistics > RS485 devices, and tshark's -z tap485,tree.
#pragma once

namespace tap485::plugin {

void register_statistics();

}  // namespace tap485::plugin
