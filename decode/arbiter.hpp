// Decides what starts at one position, by weighing what the protocols make of it.
#pragma once

#include "decode/roster.hpp"

namespace tap485 {

struct Claim {
  Entrant* entrant = nullptr;
  Match match;
  /// Of a frame whose start mark is damaged: the frame with the mark put right.
  Bytes mended;
};

/// Good frames come first. A damaged or sum-checked candidate ends where a good frame starts inside
/// it, so a wrong length or a lost end byte costs one frame and never the next.
class Arbiter {
 public:
  explicit Arbiter(const Roster& roster) : roster_(roster) {}

  /// `expected` is the protocol last heard, where a frame of it is likely to start here: right after
  /// another frame, or after a silence. The claim is valid until the next call.
  Claim judge(const Window& window, Entrant* expected);

 private:
  bool is_alone(const Window& window, const Claim& claim) const;
  Claim ask_all(const Window& window, Entrant* expected);
  Claim mend_mark(const Window& window, Entrant& entrant);
  Claim shorten_to_fit(const Window& window, const Claim& claim, const Entrant* expected) const;
  Claim claim_inside(const Window& window, bool marked_only) const;
  std::optional<bool> end_is_confirmed(const Window& window, const Claim& claim) const;

  const Roster& roster_;
  ByteVector mended_;
};

}  // namespace tap485
