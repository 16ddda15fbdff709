// Turns the frames of one bus into exchanges: numbers them, pairs them and adds their findings.
#pragma once

#include "decode/repeats.hpp"
#include "decode/roster.hpp"
#include "decode/timing.hpp"

namespace tap485 {

class Conversation {
 public:
  Conversation(const DecoderOptions& options, FrameSink& sink)
      : options_(options), sink_(sink), requests_(sink) {}

  /// Takes a frame that has its bytes, place and checksum. `mended` is as in Claim.
  void take_frame(Frame& frame, Entrant& entrant, Bytes mended);
  void take_noise(Noise& noise);

  const Request* pending() const { return requests_.pending(); }

  /// No frame has started before `now` that is not yet taken.
  void advance(Time now);
  std::optional<Time> deadline() const;
  /// Gives out a held copy as if silence had followed it.
  void settle() { release_copy(Sequel::other); }
  void finish(std::optional<Time> now);
  /// Bytes are missing, so open requests may have been answered unheard.
  void note_gap();
  void follow_clock_step(Duration step);

 private:
  /// A copy of the newest request, and the noise after it, while its sequel is awaited.
  struct HeldCopy {
    Frame frame;
    Entrant* entrant = nullptr;
    bool mirrored = false;
    ByteVector noise_bytes;
    std::vector<std::pair<Noise, Extent>> noises;
  };

  void identify(Frame& frame, Entrant& entrant, Bytes mended);
  bool repeats_newest(const Frame& frame);
  Sequel sequel_of(const Frame& frame);
  void release_copy(Sequel sequel);
  void take_repeat(Frame& frame, Entrant& entrant, Repeat repeat);
  void take_request(Frame& frame, Entrant& entrant);
  void take_reply(Frame& frame, Entrant& entrant, OpenRequest* request);
  void take_damage(Frame& frame, Entrant& entrant);
  void publish(Frame& frame, Entrant& entrant, bool expected_garbage = false);
  void publish(Noise& noise);
  RepeatHints hints() const { return {echo_streak_ >= 2, two_sided_}; }

  const DecoderOptions& options_;
  FrameSink& sink_;
  OpenRequests requests_;
  TimingJudge timing_;
  HeldCopy held_;
  std::uint64_t frames_ = 0;
  unsigned echo_streak_ = 0;
  /// The request of the next reply may have been lost: before the input began, in a gap, or in damage.
  bool request_may_be_lost_ = true;
  bool two_sided_ = false;
  /// A frame has belied its mark, as in a log that a slave wrote.
  bool marks_belied_ = false;
};

}  // namespace tap485
