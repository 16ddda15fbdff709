#include <gmock/gmock.h>

#include "tests/support/decoding.hpp"

namespace tap485::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

// From a real flow meter, recorded by the sigrok-dumps contributors.
TEST(ModbusFraming, KeepsTheZeroThatEndsACrc) {
  const Transcript heard = decode_reads({
      "F7 03 00 00 00 0F 11 58",
      "F7 03 1E 00 00 00 00 41 B7 7D C0 3E 57 9E 9F 00 00 00 00 3A C3 0F B5 00 00 00 00 00 00 00 00 00 00 40 "
      "00",
  });
  EXPECT_THAT(outline(heard), ElementsAre("modbus request 247 ok", "modbus reply 247 ok"));
  EXPECT_THAT(heard.noise, IsEmpty());
}

// From a real bus without bias resistors.
TEST(ModbusFraming, LeavesOutAStrayZeroThatWouldPassTheCrc) {
  const Transcript heard = decode_reads({"04 03 01 21 00 01 D5 A9", "00 04 83 02 D0 F0 00"});
  EXPECT_THAT(outline(heard), ElementsAre("modbus request 4 ok", "modbus reply 4 ok error_reply"));
  EXPECT_THAT(heard.noise, ElementsAre("00", "00"));
}

TEST(ModbusFraming, ACutReplyOfUnsettledSizeStaysOneFrame) {
  const Transcript heard =
      decode_reads({"02 2B 0E 02 00 34 87", "02 2B 0E 02 01 00 00 01 00 06 74 61 70 34 38 35 5D"});
  EXPECT_THAT(outline(heard), ElementsAre("modbus request 2 ok", "modbus reply 2 missing truncated"));
  EXPECT_THAT(heard.noise, IsEmpty());
}

TEST(ModbusFraming, ALineOfTheRightSizeWithAWrongCrcIsDamageThoughNothingGoodWasHeard) {
  EXPECT_THAT(outline(decode_reads({"01 03 00 6B 00 02 B5 D6", "01 03 00 6B 00 02 B5 D6"})),
              ElementsAre("modbus request 1 bad bad_checksum", "modbus request 1 bad bad_checksum"));
}

}  // namespace
}  // namespace tap485::test
