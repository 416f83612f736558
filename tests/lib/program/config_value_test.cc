#include "lib/program/config_value.h"

#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using testing::ElementsAre;

// Also checks that the next line is left alone.
std::vector<std::string> ItemsOf(const std::string& value) {
  const std::string file = value + "\nnext = 1\n";
  std::string_view text = file;
  const ConfigValue taken = Must(TakeConfigValue(text));
  EXPECT_EQ(text, "next = 1\n") << value;
  return taken.items;
}

TEST(ConfigValue, IsTheRestOfTheLine) {
  EXPECT_THAT(ItemsOf(" 1,002"), ElementsAre("1,002"));
  EXPECT_THAT(ItemsOf("/a/my state#2  # where\r"), ElementsAre("/a/my state#2"));
  EXPECT_THAT(ItemsOf("[::1]:0"), ElementsAre("[::1]:0"));
  EXPECT_THAT(ItemsOf("5# note"), ElementsAre("5"));
  EXPECT_THAT(ItemsOf("\"a, # b\" # c"), ElementsAre("a, # b"));
  EXPECT_THAT(ItemsOf(""), ElementsAre(""));
}

TEST(ConfigValue, MayBeAList) {
  EXPECT_THAT(ItemsOf("[a:1, \"[::1]:2\", [::1]:3]"), ElementsAre("a:1", "[::1]:2", "[::1]:3"));
  EXPECT_THAT(ItemsOf("[\n  a, # first\n  'b]',\n]"), ElementsAre("a", "b]"));
  EXPECT_THAT(ItemsOf("\"a\", \"b\""), ElementsAre("a", "b"));
}

TEST(ConfigValue, IsRefusedRatherThanCut) {
  const auto take = [](std::string_view text) { return TakeConfigValue(text); };
  EXPECT_THAT(take("[a, b\nnext = 1\n"), IsInvalid("not closed with ]"));
  EXPECT_THAT(take("\"a\nnext = \"b\""), IsInvalid("quote is not closed"));
  EXPECT_THAT(take("\"a\"b"), IsInvalid("text follows"));
}

TEST(SplitBareList, SplitsAtCommasOrElseAtBlanks) {
  EXPECT_THAT(SplitBareList("[::1]:0 'a b' c"), ElementsAre("[::1]:0", "a b", "c"));
  EXPECT_THAT(SplitBareList("[::1]:0 , a b"), ElementsAre("[::1]:0", "a b"));
}

}  // namespace
}  // namespace noma
