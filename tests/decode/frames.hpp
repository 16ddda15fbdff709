// Literal frames that the decoder's tests put together in many ways.
#pragma once

#include <string>

namespace tap485::test {

// The ComLynx guide's ping to 1.2.3, and a TLX asked for its power.
inline const std::string ping = "7E FF 03 00 02 12 03 00 15 23 9D 7E ";
inline const std::string pong = "7E FF 03 12 03 00 02 00 95 82 F8 7E ";
inline const std::string ping_all = "7E FF 03 00 02 FF FF 00 15 B1 8B 7E ";
inline const std::string ask_power = "7E FF 03 00 02 12 03 0A 01 C8 08 D0 02 46 80 00 00 00 00 B2 1D 7E ";
inline const std::string power = "7E FF 03 12 03 00 02 0A 81 C8 0D 80 02 46 47 A0 0F 00 00 54 83 7E ";

// Modbus: 8, 9, 8, 5 and 8 bytes.
inline const std::string read_1 = "01 03 00 6B 00 02 B5 D7 ";
inline const std::string data_1 = "01 03 04 02 2B 00 00 8B 83 ";
inline const std::string read_4 = "04 03 01 21 00 01 D5 A9 ";
inline const std::string refusal_4 = "04 83 02 D0 F0 ";
inline const std::string write_247 = "F7 06 00 0D 00 08 0D 59 ";

inline const std::string fronius_ask = "80 80 80 00 01 01 10 12 ";
inline const std::string fronius_power = "80 80 80 03 01 01 10 00 4B 00 60 ";
inline const std::string eversolar_ask = "AA 55 01 00 00 10 11 02 00 01 23 ";
inline const std::string ismg_ask = "0A 02 03 01 09 00 03 D4 06 0D ";
inline const std::string ismg_serial = "0A 02 03 06 01 86 02 62 00 01 DC 2C 0D ";

}  // namespace tap485::test
