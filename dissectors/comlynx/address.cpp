#include "dissectors/comlynx/address.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>

namespace tap485::comlynx {

std::string address_name(Address address) {
  return fmt::format("{}.{}.{}", address >> 12, (address & subnet_bits) >> 8, address & node_bits);
}

std::optional<Address> parse_address(std::string_view name) {
  std::array<std::uint8_t, 3> parts{};
  const char* next = name.data();
  const char* const end = next + name.size();
  for (std::uint8_t& part : parts) {
    if (&part != parts.data()) {
      if (next == end || *next != '.') return std::nullopt;
      ++next;
    }
    const auto [stop, error] = std::from_chars(next, end, part);
    if (error != std::errc{}) return std::nullopt;
    next = stop;
  }
  if (next != end || parts[0] > 15 || parts[1] > 15) return std::nullopt;
  return make_address(parts[0], parts[1], parts[2]);
}

}  // namespace tap485::comlynx
