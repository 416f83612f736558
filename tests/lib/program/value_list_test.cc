#include "lib/program/value_list.h"

#include <gmock/gmock.h>

#include "lib/program/command_line.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::SizeIs;

int RunWith(Program& program, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), "program");
  std::vector<char*> argv;
  argv.reserve(arguments.size());
  for (std::string& argument : arguments) argv.push_back(argument.data());
  program.OnRun([] { return OkStatus(); });
  return program.Run(static_cast<int>(argv.size()), argv.data());
}

TEST(SplitValueList, StripsBlanksAndRefusesEmptyOrRepeatedItems) {
  EXPECT_THAT(*SplitValueList("1, 1.5 ,2"), ElementsAre("1", "1.5", "2"));
  EXPECT_THAT(SplitValueList("1,,2").status(), IsInvalid("has an empty item"));
  EXPECT_THAT(SplitValueList("1,2, 1").status(), IsInvalid("\"1\" is listed twice"));
}

TEST(CrossProduct, VariesTheLastListFastest) {
  const std::vector<ValueList> lists = {{"a", {"1", "2"}}, {"b", {"x", "y"}}};
  EXPECT_THAT(*CrossProduct(lists, 4), ElementsAre(ElementsAre("1", "x"), ElementsAre("1", "y"),
                                                   ElementsAre("2", "x"), ElementsAre("2", "y")));
  EXPECT_THAT(CrossProduct(lists, 3).status(),
              IsInvalid("4 combinations (2 of --a times 2 of --b), and the limit is 3"));
}

TEST(CrossProduct, OfNoListsIsOneEmptyCombination) {
  EXPECT_THAT(*CrossProduct({}, 1), ElementsAre(IsEmpty()));
}

TEST(CrossProduct, RefusesACountThatWouldWrapToZero) {
  const std::vector<ValueList> lists(64, {"a", {"1", "2"}});
  EXPECT_THAT(CrossProduct(lists, 1000).status(), IsInvalid("the limit is 1000"));
}

TEST(CommandLine, ListsComeInTheOrderGivenAndSetTheirVariables) {
  Program program("program", "");
  std::string name;
  int devices = 0;
  double load = 0;
  program.Add("--name", name, "")
      .AcceptLists()
      .Add("--devices", devices, "")
      .Add("--load", load, "");
  ASSERT_EQ(RunWith(program, {"--load", "1,2", "--name", "a,b", "--devices", "2e4,5"}), 0);

  EXPECT_EQ(name, "a,b");
  const std::vector<ValueList> lists = program.GivenLists();
  ASSERT_THAT(lists, SizeIs(2));
  EXPECT_EQ(lists[0].name, "load");
  EXPECT_TRUE(lists[1].set(lists[1].values[0]).ok());
  EXPECT_EQ(devices, 20'000);
}

TEST(CommandLine, AnExponentMustGiveAnExactWholeNumber) {
  const auto parse = [](const std::string& text) -> std::optional<int64_t> {
    Program program("program", "");
    int64_t value = 0;
    program.Add("--value", value, "");
    return RunWith(program, {"--value=" + text}) == 0 ? std::optional(value) : std::nullopt;
  };
  EXPECT_EQ(parse("2e4"), 20'000);
  EXPECT_EQ(parse("-1.5E3"), -1500);
  for (const char* text : {"1.25e1", "1e-1", "1e17", "2e", "1.5", "1,2"}) {
    EXPECT_EQ(parse(text), std::nullopt) << text;
  }
}

}  // namespace
}  // namespace noma
