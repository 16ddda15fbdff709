// Shows one packet: its record header, its columns, and all that the decoder gave out in it.
#pragma once

#include "wireshark-plugin/epan.hpp"
#include "wireshark-plugin/first_pass.hpp"

namespace tap485::plugin {

/// `record` is null for another sniffer's bare bytes. `tree` may be null.
void show_packet(const Record* record, PacketResults results, tvbuff_t* tvb, packet_info* pinfo,
                 proto_tree* tree);

}  // namespace tap485::plugin
