// What pairing and statistics need of a ComLynx frame.
#pragma once

#include "decode/frame.hpp"

namespace tap485::comlynx {

/// Heading::error holds a type's error bits above its code, or this for a CAN reply that says "failed".
inline constexpr std::uint16_t request_failed = 0x0100;

/// `body` is unstuffed, and may be damaged and of any size.
void read_heading(Frame& frame, Bytes body);

/// The message id in a heading's key.
constexpr Byte message_of(const Heading& heading) { return static_cast<Byte>(heading.key >> 24); }

bool is_reply_to(const Heading& reply, const Heading& request);

/// Spells Heading::error.
std::string error_text(std::uint16_t error);

/// What makes a body with a good FCS impossible; empty if nothing does.
std::string_view flaw_of(Bytes body);

}  // namespace tap485::comlynx
