// What is wrong with a bus: the cause, the evidence for it, and what to try.
#pragma once

#include <string>
#include <vector>

#include "report/statistics.hpp"

namespace tap485::report {

enum class Cause : std::uint8_t {
  swapped_wires,
  wrong_baud,
  missing_bias,
  clipped_tail,
  stuck_bit,
  line_noise,
  sender_checksum,
  duplicate_address,
  second_master,
  silent_device,
  slow_device,
  echo,
  one_direction,
  unknown_protocol,
};

/// In the order of the enumeration.
inline constexpr auto cause_names = std::to_array<std::string_view>(
    {"swapped_wires", "wrong_baud", "missing_bias", "clipped_tail", "stuck_bit", "line_noise",
     "sender_checksum", "duplicate_address", "second_master", "silent_device", "slow_device", "echo",
     "one_direction", "unknown_protocol"});

constexpr std::string_view to_string(Cause cause) { return cause_names[static_cast<std::size_t>(cause)]; }

/// No diagnosis rests on fewer occurrences.
inline constexpr Count fewest_occurrences = 3;

struct Diagnosis {
  Cause cause = Cause::line_noise;
  /// Where known.
  const Protocol* protocol = nullptr;
  /// The names of the devices at fault; none where it is the line, the tap or the master.
  std::vector<std::string> devices;
  /// The cause in a few words, without a full stop: "A and B are swapped".
  std::string summary;
  /// Whole sentences.
  std::string evidence;
  std::string advice;
  Occurrences occurrences;
  /// Orders diagnoses and buses: about the share of the traffic that the cause spoils.
  double weight = 0;
};

bool blames(const Diagnosis& diagnosis, const Device& device);

/// Most likely first. `candidates` are the protocols that the bus may carry.
std::vector<Diagnosis> diagnose(const Bus& bus, Protocols candidates);

}  // namespace tap485::report
