#include "lib/base/text.h"

#include <cmath>

#include "lib/base/ids.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

TEST(Parse, TakesTheWholeTextOrNothing) {
  int value = 5;
  for (const char* text : {"", "1x", "1.5", " 1", "+-1", "0x10", "99999999999"}) {
    EXPECT_THAT(Parse(text, value), IsInvalid("is not a whole number")) << text;
  }
  EXPECT_EQ(value, 5);
  ASSERT_THAT(Parse("010", value), IsOk());
  EXPECT_EQ(value, 10);
  uint64_t count = 0;
  EXPECT_THAT(Parse("-1", count), IsInvalid("from 0 to"));
}

TEST(CheckRange, RefusesNan) {
  EXPECT_THAT(CheckRange("snr_db", NAN, -1, 1), IsInvalid("snr_db is nan"));
}

TEST(Quoted, CannotStartALineOrCutACharacter) {
  EXPECT_EQ(Quoted("a\nb\"\x1b"), R"("a\nb\"\x1b")");
  EXPECT_EQ(Quoted(std::string(79, 'x') + "é"), '"' + std::string(79, 'x') + "...\"");
}

TEST(DeviceIdOf, KeepsNumbersAndHashesNames) {
  EXPECT_EQ(DeviceIdOf("0"), 0);
  EXPECT_EQ(DeviceIdOf("18446744073709551615"), UINT64_MAX);
  EXPECT_EQ(DeviceIdOf("a"), 0xaf63dc4c8601ec8c);  // FNV-1a; stored cells depend on it.
  EXPECT_NE(DeviceIdOf("07"), DeviceIdOf("7"));
}

TEST(DidYouMean, GivesTheNearestNameOnlyIfItIsNear) {
  const std::vector<std::string_view> names = {"bms", "bms-power", "ath", "--policy", "--port"};
  EXPECT_EQ(DidYouMean("bsm", names), " (did you mean bms?)");
  EXPECT_EQ(DidYouMean("BMS_Power", names), " (did you mean bms-power?)");
  EXPECT_EQ(DidYouMean("--polcy", names), " (did you mean --policy?)");
  EXPECT_EQ(DidYouMean("--pol", names), " (did you mean --policy?)");
  EXPECT_EQ(DidYouMean("fastest", names), "");
  EXPECT_EQ(DidYouMean("", names), "");
}

}  // namespace
}  // namespace noma
