// Frames of real inverters, as published with eversolar-monitor, jgc234/eversolar, heliograph,
// ha-zeversolar-modbus and esphome-solax-x1-mini. Serial numbers are replaced.
#pragma once

namespace tap485::test {

inline constexpr const char* offline_query = "AA 55 01 00 00 00 10 00 00 01 10";
inline constexpr const char* reregister = "AA 55 01 00 00 00 10 04 00 01 14";

inline constexpr const char* read_description_16 = "AA 55 01 00 00 10 11 00 00 01 21";
inline constexpr const char* read_live_16 = "AA 55 01 00 00 10 11 02 00 01 23";
inline constexpr const char* tl1500_description =
    "AA 55 00 10 01 00 11 80 16 00 0D 01 04 41 42 43 44 45 47 48 49 4A 4C 78 79 7A 7B 7C 7D 7E 7F 08 62";
inline constexpr const char* tl1500_live =
    "AA 55 00 10 01 00 11 82 2C 00 7C 00 48 0B 46 00 11 00 13 09 7D 13 8D 01 CD FF FF 00 02 45 2E 00 00 7A "
    "E3 00 01 00 00 00 00 FF FF 00 00 00 00 00 00 00 00 00 00 0A CB";

inline constexpr const char* zeversolar_live =
    "AA 55 00 F1 01 00 11 82 32 01 55 04 C9 09 59 00 00 00 0D 00 00 00 0D 08 DE 13 84 01 27 FF FF 00 03 2D "
    "B8 00 00 A3 EA 00 01 00 00 00 00 FF FF 00 00 00 00 00 00 00 00 FF 00 00 00 0D 6B";

inline constexpr const char* zl1500_register =
    "AA 55 00 00 01 00 10 80 12 42 53 31 35 30 30 30 30 30 30 30 30 30 30 30 31 03 06 04 E7";
inline constexpr const char* zl1500_assignment =
    "AA 55 01 00 00 00 10 01 11 42 53 31 35 30 30 30 30 30 30 30 30 30 30 30 31 F8 05 56";
inline constexpr const char* zl1500_confirmation = "AA 55 00 F8 01 00 10 81 01 06 02 90";
inline constexpr const char* read_id_248 = "AA 55 01 00 00 F8 11 03 00 02 0C";
inline constexpr const char* zl1500_id =
    "AA 55 00 F8 01 00 11 83 93 31 20 20 32 30 30 30 45 31 2E 30 30 20 20 20 20 5A 4C 20 31 35 30 30 53 20 "
    "20 20 20 20 20 20 20 5A 45 56 45 52 53 6F 6C 61 72 20 20 42 53 31 35 30 30 30 30 30 30 30 30 30 30 30 "
    "31 33 36 30 30 56 36 31 30 2D 30 31 30 33 37 2D 30 39 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 "
    "00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 56 36 31 30 2D 30 "
    "31 30 33 38 2D 30 39 56 36 31 30 2D 31 30 30 30 30 2D 30 33 18 79";

inline constexpr const char* read_id_10 = "AA 55 01 00 00 0A 11 03 00 01 1E";
inline constexpr const char* read_live_10 = "AA 55 01 00 00 0A 11 02 00 01 1D";
inline constexpr const char* solax_id =
    "AA 55 00 0A 01 00 11 83 3A 01 00 00 00 00 00 00 56 31 2E 30 30 20 20 20 20 20 20 20 20 20 20 20 20 20 "
    "20 73 6F 6C 61 78 20 20 20 20 20 20 20 20 20 58 4D 55 30 30 30 30 30 30 30 30 30 30 31 33 36 30 30 0B "
    "C9";
inline constexpr const char* solax_live_50 =
    "AA 55 00 0A 01 00 11 82 32 00 21 00 02 07 EC 00 00 00 1D 00 00 00 18 09 55 13 80 02 2B FF FF 00 00 5D "
    "AF 00 00 10 50 00 02 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 07 A4";
inline constexpr const char* solax_live_52 =
    "AA 55 00 0A 01 00 11 82 34 00 19 00 01 02 46 00 00 00 0A 00 00 00 05 09 13 13 87 00 32 FF FF 00 00 00 "
    "11 00 00 00 14 00 02 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 02 D0 06 21";
inline constexpr const char* solax_live_56 =
    "AA 55 00 0A 01 00 11 82 38 00 1A 00 03 04 0C 00 00 00 19 00 00 00 0B 08 FC 13 8A 00 F8 FF FF 00 00 00 "
    "2B 00 00 00 0D 00 02 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 8A 00 DE 08 5F";

}  // namespace tap485::test
