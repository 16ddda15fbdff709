// The fields of ComLynx.
#pragma once

#include "dissectors/comlynx/families.hpp"
#include "dissectors/comlynx/messages.hpp"

namespace tap485::comlynx {

inline constexpr auto message_names = std::to_array<ValueName>({
    {type::can, "embedded CAN"},
    {type::node_information, "node information"},
    {type::ping, "ping"},
});

namespace error_code {
inline constexpr Byte not_supported = 0x10;
inline constexpr Byte not_carried_out = 0x11;
inline constexpr Byte illegal_size = 0x12;
inline constexpr Byte missing_can_reply = 0xA0;
}  // namespace error_code

inline constexpr auto transmission_errors = std::to_array<ValueName>({
    {0x01, "FCS error"},
    {0x02, "framing error"},
    {0x03, "buffer overflow"},
    {0x04, "byte timeout"},
});

inline constexpr auto application_errors = std::to_array<ValueName>({
    {error_code::not_supported, "message not supported"},
    {error_code::not_carried_out, "request not carried out"},
    {error_code::illegal_size, "illegal number of data bytes"},
    {error_code::missing_can_reply, "missing CAN reply"},
});

inline constexpr auto data_type_names = std::to_array<ValueName>({
    {0x0, "not defined"},
    {0x1, "boolean"},
    {0x2, "signed 8"},
    {0x3, "signed 16"},
    {0x4, "signed 32"},
    {0x5, "unsigned 8"},
    {0x6, "unsigned 16"},
    {0x7, "unsigned 32"},
    {0x8, "float"},
    {0x9, "visible string"},
    {0xA, "packed bytes"},
    {0xB, "packed words"},
});

inline constexpr auto document_names = std::to_array<ValueName>({{parameter_document, "parameter"}});

inline constexpr auto index_names = std::to_array<ValueName>({
    {0x01, "raw measured values"},
    {0x02, "smoothed measured values"},
    {0x0A, "status"},
    {0x1E, "hardware"},
    {0x32, "software"},
    {0x3C, "product number and name"},
    {0x46, "serial number"},
    {0x47, "rating"},
    {0x78, "energy production log"},
    {0x79, "irradiation log"},
});

inline constexpr auto fields = std::to_array<Field>({
    {"comlynx.start", "Opening flag", FieldType::hex},
    {"comlynx.address", "HDLC address", FieldType::hex},
    {"comlynx.control", "HDLC control", FieldType::hex},
    {"comlynx.source", "Source", FieldType::text},
    {"comlynx.source_network", "Network", FieldType::number, {}, network_bits},
    {"comlynx.source_subnet", "Subnet", FieldType::number, {}, subnet_bits},
    {"comlynx.source_node", "Node", FieldType::number, {}, node_bits},
    {"comlynx.destination", "Destination", FieldType::text},
    {"comlynx.destination_network", "Network", FieldType::number, {}, network_bits},
    {"comlynx.destination_subnet", "Subnet", FieldType::number, {}, subnet_bits},
    {"comlynx.destination_node", "Node", FieldType::number, {}, node_bits},
    {"comlynx.size", "Size"},
    {"comlynx.type", "Type", FieldType::hex},
    {"comlynx.reply", "Reply", FieldType::flag, {}, type::reply},
    {"comlynx.transmission_failed", "Transmission error", FieldType::flag, {}, type::transmission_error},
    {"comlynx.application_failed", "Application error", FieldType::flag, {}, type::application_error},
    {"comlynx.message", "Message", FieldType::hex, message_names, type::id_bits},
    {"comlynx.transmission_error", "Transmission error code", FieldType::hex, transmission_errors},
    {"comlynx.application_error", "Application error code", FieldType::hex, application_errors},

    {"comlynx.product_number", "Product number", FieldType::text},
    {"comlynx.serial_number", "Serial number", FieldType::text},
    {"comlynx.network", "Own network"},
    {"comlynx.subnet", "Own subnet"},
    {"comlynx.node", "Own node"},
    {"comlynx.device_type", "Device type"},
    {"comlynx.device_subtype", "Device sub-type"},

    {"comlynx.document", "Document", FieldType::hex, document_names},
    {"comlynx.destination_module", "Destination module", FieldType::number, module_names},
    {"comlynx.source_module", "Source module", FieldType::number, module_names},
    {"comlynx.page", "Page"},
    {"comlynx.index", "Index", FieldType::hex, index_names},
    {"comlynx.sub_index", "Sub-index", FieldType::hex},
    {"comlynx.flags", "Flags and data type", FieldType::hex},
    {"comlynx.reply_requested", "Reply requested", FieldType::flag, {}, can_flag::reply_requested},
    {"comlynx.can_reply", "CAN reply", FieldType::flag, {}, can_flag::reply},
    {"comlynx.request_failed", "Request failed", FieldType::flag, {}, can_flag::failed},
    {"comlynx.data_type", "Data type", FieldType::number, data_type_names, can_flag::data_type_bits},
    {"comlynx.value", "Value", FieldType::decimal},
    {"comlynx.text", "Text", FieldType::text},
    {"comlynx.raw_value", "Value bytes", FieldType::bytes},

    {"comlynx.data", "Data", FieldType::bytes},
    {"comlynx.fcs", "FCS", FieldType::hex},
    {"comlynx.end", "Closing flag", FieldType::hex},
});

consteval const Field& field(std::string_view name) { return find_field(fields, name); }

}  // namespace tap485::comlynx
