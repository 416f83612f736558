#include "lib/paper/policies/bms.h"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include "lib/paper/policies/bms_deadline.h"
#include "lib/paper/policies/bms_power.h"
#include "tests/lib/paper/policies/test_block.h"

namespace noma {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

TEST(Bms, DecodesTheBestChannelFirst) {
  // 1 gets 3/1, 2 gets 12/4 and 3 gets 48/16: each exactly its need.
  const TestBlock block({{2, 12, 3}, {3, 48, 3}, {1, 3, 3}});
  EXPECT_THAT(block.Serve(MakeBms, 3), ElementsAre(3, 2, 1));
}

TEST(Bms, KeepsTheWeakestOfMoreThanAGroup) {
  const TestBlock block({{2, 12, 3}, {3, 48, 3}, {1, 3, 3}});
  EXPECT_THAT(block.Serve(MakeBms, 2), ElementsAre(2, 1));
}

TEST(Bms, PassesOverADeviceThatDoesNotFit) {
  // 2 would get 11/4.
  const TestBlock block({{1, 3, 3}, {2, 11, 3}, {3, 13, 3}});
  EXPECT_THAT(block.Serve(MakeBms, 3), ElementsAre(3, 1));
}

TEST(Bms, EqualGainsStillInterfere) {
  // Each needs SINR 3 and is received at 10; decoded first, one would get 10/11.
  EXPECT_THAT(TestBlock({{8, 10, 3}, {7, 10, 3}}).Serve(MakeBms, 2), ElementsAre(7));
}

TEST(Bms, NeedsAPacketAReportAndEnoughSnr) {
  EXPECT_THAT(TestBlock({{1, 10, 0}, {2, 0, 1}, {3, 2, 3}}).Serve(MakeBms, 3), IsEmpty());
}

TEST(Bms, FindsALargestGroupUnderEqualPowers) {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const TestBlock block = TestBlock::Draw(random, {.devices = 9});
    const int max_group = 1 + trial % 6;
    ASSERT_EQ(block.Serve(MakeBms, max_group).size(),
              block.GroupsInGainOrder(max_group).back().size())
        << "trial " << trial;
  }
}

class EveryInstructionSet : public ::testing::TestWithParam<int64_t> {
 protected:
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

// Sizes cover every remainder of a vector. One policy sees them all, so that it holds stale data.
TEST_P(EveryInstructionSet, BmsMatchesTheTextbook) {
  hwy::SetSupportedTargetsForTest(GetParam());
  Random random(2);
  for (const int max_group : {1, 2, 20}) {
    const PolicySettings settings{.max_group = max_group};
    const std::unique_ptr<Policy> bms = MakeBms(settings);
    for (int devices = 200; devices >= 0; --devices) {
      for (const double snr_step_db : {0.0, 0.5, 20.0}) {
        const TestBlock block = TestBlock::Draw(random, {devices, devices % 3 == 0, snr_step_db});
        Group group;
        bms->Choose(block.contenders(), group);
        ASSERT_EQ(group, block.Choose(MakeTextbookBms, settings))
            << devices << " devices in steps of " << snr_step_db << " dB";
      }
    }
  }
}

TEST_P(EveryInstructionSet, TheOtherPoliciesMatchTheBestSet) {
  Random random(3);
  for (int devices = 0; devices < 200; devices += 7) {
    const TestBlock block = TestBlock::Draw(random, {devices, true, devices % 2 * 0.5});
    for (const auto make : {MakeBmsDeadline, MakeBmsPower}) {
      hwy::SetSupportedTargetsForTest(0);
      const Group expected = block.Choose(make, {.max_group = 20});
      hwy::SetSupportedTargetsForTest(GetParam());
      ASSERT_EQ(block.Choose(make, {.max_group = 20}), expected) << devices << " devices";
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Highway, EveryInstructionSet,
                         ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

}  // namespace
}  // namespace noma
