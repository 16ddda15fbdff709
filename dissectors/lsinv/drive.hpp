// What earlier traffic has told of one LS drive. It travels with each frame as its context.
#pragma once

#include "dissectors/lsinv/wire.hpp"

namespace tap485::lsinv {

/// The common area is documented for the iG5A; other families share only part of it for sure.
enum class Family : std::uint8_t { unknown, ig5a, s100_generation };

/// From what --model takes.
constexpr Family parse_family(std::string_view model) {
  if (model == "ig5a") return Family::ig5a;
  return model.ends_with("100") ? Family::s100_generation : Family::unknown;
}

struct Drive {
  /// The addresses of the last X that it accepted.
  Words list;
  Family family = Family::unknown;
  /// Another list was sent since, and no answer to that was heard.
  bool list_in_doubt = false;
};

}  // namespace tap485::lsinv
