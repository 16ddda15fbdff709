// Verdicts on time, and what the timestamps cannot carry.
#include <gmock/gmock.h>

#include "tests/decode/frames.hpp"
#include "tests/support/decoding.hpp"

namespace tap485::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

DecoderOptions line_of(std::uint32_t baud, Duration latency) {
  DecoderOptions options = default_options();
  options.baud = baud;
  options.latency = latency;
  return options;
}

// At 19200 baud the reply's 22 bytes take 11.458 ms, and a TLX has 60 ms to begin it.
TEST(Timing, AReplyIsLateOnlyIfEvenTheLenientBoundIs) {
  const Strings reads{"10.000000 " + ask_power, "10.077458 " + power};
  const StoredFrame sharp = decode_reads(reads, line_of(19200, 1ms)).frames.at(1);
  EXPECT_NEAR(to_milliseconds(sharp.reply_time.value().estimate), 66, 0.001);
  EXPECT_THAT(findings_of(sharp), ElementsAre("late_reply"));

  const StoredFrame vague = decode_reads(reads, line_of(19200, 16ms)).frames.at(1);
  EXPECT_NEAR(to_milliseconds(vague.reply_time.value().at_least), 50, 0.001);
  EXPECT_NEAR(to_milliseconds(vague.reply_time.value().at_most), 82, 0.001);
  EXPECT_THAT(findings_of(vague), IsEmpty());
  EXPECT_TRUE(vague.undecided.has(Finding::late_reply));
}

TEST(Timing, AFrameStartsItsOwnLengthBeforeItsStamp) {
  const StoredFrame frame = decode_reads({"10.0 " + ping}).frames.at(0);
  EXPECT_TRUE(frame.place.baud_assumed);
  EXPECT_EQ(frame.place.line.baud, 19200);
  EXPECT_NEAR(to_seconds(frame.place.start.estimate.time_since_epoch()), 9.99375, 1e-6);
}

TEST(Timing, AReplyTimeIsNeverNegative) {
  const StoredFrame reply =
      decode_reads({"10.0 " + read_1, "10.001 " + data_1}, line_of(9600, 0ms)).frames.at(1);
  EXPECT_EQ(reply.reply_time.value().estimate, 0ns);
  EXPECT_THAT(findings_of(reply), IsEmpty()) << "frames that overlap show a wrong rate, not a short gap";
}

// At 9600 baud the reply takes 9.375 ms, and 3.5 characters are 3.65 ms.
TEST(Timing, AnAdaptersLatencyRaisesNoShortGap) {
  const Strings reads{"10.0 " + read_1, "10.011375 " + data_1};
  EXPECT_THAT(findings_of(decode_reads(reads, line_of(9600, 1ms)).frames.at(1)), ElementsAre("short_gap"));
  EXPECT_THAT(findings_of(decode_reads(reads, line_of(9600, 16ms)).frames.at(1)), IsEmpty());
}

TEST(Timing, APauseInsideAFrameCostsAFindingAndNotTheFrame) {
  const Strings reads{"10.0 01 03 00 6B", "10.014 00 02 B5 D7"};
  EXPECT_THAT(outline(decode_reads(reads, line_of(9600, 1ms))), ElementsAre("modbus request 1 ok byte_gap"));
  EXPECT_THAT(outline(decode_reads(reads, line_of(9600, 16ms))), ElementsAre("modbus request 1 ok"));
}

TEST(Timing, TheUsersLimitReplacesTheProtocols) {
  DecoderOptions options = line_of(9600, 1ms);
  options.reply_limit = 50ms;
  const StoredFrame reply = decode_reads({"10.0 " + read_1, "10.1 " + data_1}, options).frames.at(1);
  EXPECT_THAT(findings_of(reply), ElementsAre("late_reply"));
  EXPECT_EQ(reply.limits.reply_source, Limits::Source::user);
}

TEST(Timing, InputWithoutTimesGetsNoVerdict) {
  const StoredFrame reply = decode_reads({read_1 + data_1}, line_of(9600, 0ms)).frames.at(1);
  EXPECT_FALSE(reply.reply_time);
  EXPECT_TRUE(reply.findings.empty() && reply.undecided.empty());
}

}  // namespace
}  // namespace tap485::test
