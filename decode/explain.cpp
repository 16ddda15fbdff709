#include "decode/explain.hpp"

#include <fmt/format.h>

#include "decode/protocol.hpp"

namespace tap485 {

std::string explain(const Frame& frame, Finding finding) {
  const Limits& limits = frame.limits;
  switch (finding) {
    case Finding::bad_checksum:
      return "should be " + to_spaced_hex(frame.protocol->expected_checksum(frame.bytes));
    case Finding::error_reply: return frame.error ? frame.protocol->error_name(*frame.error) : "";
    case Finding::late_reply: return "limit " + format_duration(limits.reply);
    case Finding::byte_gap:
      return fmt::format("{}, limit {}", format_duration(frame.longest_pause.estimate),
                         format_duration(limits.byte_gap));
    case Finding::short_gap:
      return limits.quiet != 0ns ? "needs " + format_duration(limits.quiet) + " of silence"
                                 : "needs " + format_duration(limits.request_spacing) + " between requests";
    default: return {};
  }
}

std::string explain_findings(const Frame& frame) {
  std::string text;
  frame.findings.for_each([&](Finding finding) {
    text.append(text.empty() ? "" : ", ").append(to_string(finding));
    if (const std::string reason = explain(frame, finding); !reason.empty())
      text += fmt::format(" ({})", reason);
  });
  return text;
}

}  // namespace tap485
