// What every protocol must declare alike, for JSON and Wireshark to hold together.
#include <gmock/gmock.h>

#include <set>

#include "dissectors/registry.hpp"
#include "tests/support/decoding.hpp"

namespace tap485::test {
namespace {

TEST(Declarations, FieldNamesAreUniqueFiltersUnderTheirProtocol) {
  std::set<std::string_view> names;
  for (const Protocol* protocol : all_protocols()) {
    for (const Field& field : protocol->info().fields) {
      EXPECT_THAT(std::string{field.name},
                  testing::MatchesRegex(std::string{protocol->name()} + "(\\.[a-z][a-z0-9_]*)+"));
      EXPECT_TRUE(names.insert(field.name).second) << field.name;
      EXPECT_TRUE(field.type != FieldType::flag || field.mask != 0) << field.name;
    }
  }
}

TEST(Declarations, AReadingHasOneUnitAndOneTypeInAllProtocols) {
  std::map<std::string_view, std::pair<std::string_view, bool>> first;
  for (const Protocol* protocol : all_protocols()) {
    for (const Quantity& quantity : protocol->info().quantities) {
      const std::pair kind{quantity.unit, quantity.is_text};
      EXPECT_THAT(std::string{quantity.name}, testing::MatchesRegex("[a-z][a-z0-9_]*"));
      EXPECT_EQ(first.emplace(quantity.name, kind).first->second, kind)
          << quantity.name << " in " << protocol->name();
    }
  }
}

TEST(Declarations, TypicalFramesAreGoodFramesOfTheirProtocol) {
  for (const Protocol* protocol : all_protocols()) {
    EXPECT_FALSE(protocol->info().typical_frames.empty()) << protocol->name();
    for (const ByteVector& bytes : protocol->info().typical_frames) {
      const Transcript heard = decode_reads({to_hex(bytes)});
      ASSERT_EQ(heard.frames.size(), 1) << to_hex(bytes);
      EXPECT_TRUE(heard.frames[0].good() && heard.frames[0].protocol == protocol) << to_hex(bytes);
    }
  }
}

}  // namespace
}  // namespace tap485::test
