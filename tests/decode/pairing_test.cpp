// Requests and their replies, and requests heard twice.
#include <gmock/gmock.h>

#include "tests/decode/frames.hpp"
#include "tests/support/decoding.hpp"

namespace tap485::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

TEST(Pairing, ARequestThatTheMasterGivesUpOnHasNoReply) {
  const Transcript heard = decode_reads({read_4, read_1, data_1});
  EXPECT_THAT(heard.unanswered, ElementsAre(1));
  EXPECT_EQ(heard.frames.at(2).request, 2);
}

TEST(Pairing, TheLastRequestOfAnInputIsNotBlamed) {
  EXPECT_THAT(decode_reads({read_1, data_1, read_4}).unanswered, IsEmpty());
}

TEST(Pairing, AReplyAfterTheNextRequestStillFindsItsOwn) {
  const Transcript heard =
      decode_reads({"10.0 " + read_1, "11.1 " + read_4, "11.3 " + data_1, "11.4 " + refusal_4});
  EXPECT_THAT(outline(heard), ElementsAre("modbus request 1 ok", "modbus request 4 ok",
                                          "modbus reply 1 ok late_reply", "modbus reply 4 ok error_reply"));
  EXPECT_EQ(heard.frames.at(2).request, 1);
  EXPECT_THAT(heard.unanswered, IsEmpty());
}

TEST(Pairing, OnlyTheFirstReplyOfAnInputMayLackItsRequest) {
  EXPECT_THAT(outline(decode_reads({data_1, data_1})),
              ElementsAre("modbus reply 1 ok", "modbus reply 1 ok unexpected_reply"));
}

TEST(Pairing, DamageAfterARequestIsItsReplyWhateverItsAddress) {
  const Transcript heard = decode_reads({read_1, "09 03 04 02 2B 00 00 8B 83", read_4, refusal_4});
  EXPECT_EQ(outline(heard).at(1), "modbus reply 1 bad bad_checksum");
  EXPECT_EQ(heard.frames.at(1).request, 1);
  EXPECT_THAT(heard.unanswered, IsEmpty());
}

TEST(Pairing, ADamagedRequestIsNeitherUnansweredNorMakesItsReplyUnexpected) {
  const std::string damaged = "01 03 00 6B 00 02 B5 D6";
  const Transcript heard = decode_reads({read_1, data_1, damaged, data_1, damaged, read_4, refusal_4});
  EXPECT_EQ(outline(heard).at(2), "modbus request 1 bad bad_checksum");
  EXPECT_EQ(outline(heard).at(3), "modbus reply 1 ok");
  EXPECT_THAT(heard.unanswered, IsEmpty());
}

TEST(Pairing, GarbageAfterABroadcastIsNoFinding) {
  const Transcript heard = decode_reads({ping_all, "7E FF 03 10 01 00 02 00 95 00 70 7E", ping, pong});
  EXPECT_FALSE(heard.frames.at(1).good());
  EXPECT_THAT(findings_of(heard.frames.at(1)), IsEmpty());
}

TEST(Pairing, GarbageAfterABroadcastMayHaveLostItsReplyBit) {
  const Transcript heard = decode_reads({"10.0 " + ping_all, "10.03 7E FF 03 10 01 00 02 00 15 00 70 7E"});
  EXPECT_EQ(heard.frames.at(1).request, 1);
  EXPECT_THAT(findings_of(heard.frames.at(1)), IsEmpty());
}

TEST(Repeats, ACopyBeforeTheTrueReplyIsAnEcho) {
  const Transcript heard = decode_reads({read_1, read_1, "00", data_1});
  EXPECT_THAT(outline(heard),
              ElementsAre("modbus request 1 ok", "modbus request 1 ok echo", "modbus reply 1 ok"));
  EXPECT_EQ(heard.frames.at(2).request, 1);
  EXPECT_THAT(heard.unanswered, IsEmpty());
}

TEST(Repeats, ACopyWithNoSilenceBeforeItIsAnEchoEvenOfAWrite) {
  DecoderOptions options = default_options();
  options.baud = 9600;
  options.latency = 1ms;
  EXPECT_THAT(outline(decode_reads({"10.0 " + write_247, "10.0084 " + write_247}, options)),
              ElementsAre("modbus request 247 ok", "modbus request 247 ok echo"));
}

TEST(Repeats, AWriteAndItsAnswerInOneLateReadAreNoEcho) {
  EXPECT_THAT(outline(decode_reads({"10.0 " + write_247 + write_247, "11.0 " + read_1})),
              ElementsAre("modbus request 247 ok", "modbus reply 247 ok", "modbus request 1 ok"));
}

TEST(Repeats, TheSameWriteAgainAndAgainIsAnsweredEachTime) {
  EXPECT_THAT(outline(decode_reads({write_247, write_247, write_247, write_247})),
              ElementsAre("modbus request 247 ok", "modbus reply 247 ok", "modbus request 247 ok",
                          "modbus reply 247 ok"));
}

TEST(Repeats, OnAnEchoingBusAWriteIsHeardThreeTimes) {
  const Strings lines = outline(
      decode_reads({read_1, read_1, data_1, read_1, read_1, data_1, write_247, write_247, write_247}));
  EXPECT_THAT(Strings(lines.end() - 3, lines.end()),
              ElementsAre("modbus request 247 ok", "modbus request 247 ok echo", "modbus reply 247 ok"));
}

TEST(Repeats, ACopyAfterATimeoutIsARetry) {
  const Transcript heard = decode_reads({"10.0 " + read_1, "10.3 " + read_1, "10.35 " + data_1});
  EXPECT_THAT(outline(heard),
              ElementsAre("modbus request 1 ok", "modbus request 1 ok retry", "modbus reply 1 ok"));
  EXPECT_THAT(heard.unanswered, ElementsAre(1));
}

TEST(Repeats, ALateCopyIsNoEmptyReplyIfTheTrueReplyFollows) {
  const Transcript heard =
      decode_reads({"10.0 " + fronius_ask, "10.2 " + fronius_ask, "10.26 " + fronius_power});
  EXPECT_EQ(outline(heard).at(1), "fronius request inverter-1 ok retry");
  EXPECT_EQ(heard.frames.at(2).request, 2);
}

TEST(Repeats, ACopyOfAWritePastTheLimitIsARetry) {
  EXPECT_EQ(outline(decode_reads({"10.0 " + write_247, "11.5 " + write_247})).at(1),
            "modbus request 247 ok retry");
}

TEST(Repeats, ACopyAfterADamagedReplyIsARetry) {
  const Transcript heard = decode_reads({read_1, "01 03 04 02 2B 00 01 8B 83", read_1, data_1});
  EXPECT_EQ(outline(heard).at(2), "modbus request 1 ok retry");
  EXPECT_THAT(heard.unanswered, IsEmpty());
}

TEST(Repeats, ACopyAfterADamagedReplyIsNotTheReplyEither) {
  const Transcript heard =
      decode_reads({fronius_ask, "80 80 80 03 01 01 10 00 4B 00", fronius_ask, fronius_power});
  EXPECT_EQ(outline(heard).at(2), "fronius request inverter-1 ok retry");
  EXPECT_EQ(heard.frames.at(3).request, 3);
}

TEST(Repeats, ACopyAfterAReplyThatCameAsNoiseIsARetry) {
  EXPECT_EQ(outline(decode_reads({ask_power, "3F D1 C2 B3 A4 95 86", ask_power, power})).at(1),
            "comlynx request 1.2.3 ok retry");
}

TEST(Repeats, TheMarksOfALogTellAnEmptyReplyFromARetry) {
  const Transcript heard =
      decode_reads({"> " + fronius_ask, "< " + fronius_ask, "> " + fronius_ask, "> " + fronius_ask});
  EXPECT_THAT(outline(heard),
              ElementsAre("fronius request inverter-1 ok", "fronius reply inverter-1 ok",
                          "fronius request inverter-1 ok", "fronius request inverter-1 ok retry"));
  EXPECT_FALSE(heard.frames.at(1).assumed);
}

TEST(Repeats, OneMarkOnEveryLineSaysNothing) {
  const Transcript heard = decode_reads({"< " + fronius_ask, "< " + fronius_ask});
  EXPECT_THAT(outline(heard), ElementsAre("fronius request inverter-1 ok", "fronius reply inverter-1 ok"));
  EXPECT_TRUE(heard.frames.at(1).assumed);
}

}  // namespace
}  // namespace tap485::test
