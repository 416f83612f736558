#include "lib/paper/policies/bms_deadline.h"

#include <cmath>

#include <gmock/gmock.h>

#include "lib/paper/policies/bms.h"
#include "lib/paper/search/urgency_estimator.h"
#include "tests/lib/paper/policies/test_block.h"

namespace noma {
namespace {

using ::testing::ElementsAre;

TEST(BmsDeadline, LeavesOutAWeakChannelWhoseHighPowerBlocksTheOthers) {
  // At 3 dBm, 2, 3 and 4 are received at 2, 4 and 8, and none can bear the 100 of device 1.
  const TestBlock block({{1, 100, 1, 23}, {2, 200, 1, 3}, {3, 400, 1, 3}, {4, 800, 1, 3}});
  EXPECT_THAT(block.Serve(MakeBms, 3), ElementsAre(1));
  EXPECT_THAT(block.Serve(MakeBmsDeadline, 3), ElementsAre(4, 3, 2));
}

TEST(BmsDeadline, OrdersEqualGainsSoThatBothFit) {
  // Decoded first, either gets 10/11, which is enough only for device 1.
  const TestBlock block({{1, 10, 0.5}, {2, 10, 3}});
  EXPECT_THAT(block.Serve(MakeBms, 2), ElementsAre(1));
  EXPECT_THAT(block.Serve(MakeBmsDeadline, 2), ElementsAre(1, 2));
}

TEST(BmsDeadline, PrefersTheEarlierDeadline) {
  const TestBlock block({{1, 10, 3, 23, 5}, {2, 11, 3, 23, 2}, {3, 12, 3, 23, 9}});
  EXPECT_THAT(block.Serve(MakeBmsDeadline, 2), ElementsAre(2));
}

TEST(BmsDeadline, NeverGivesUpSizeForUrgency) {
  // Device 3 is in its last slot, but decodes only alone.
  const TestBlock block({{1, 3, 3, 23, 9}, {2, 12, 3, 23, 9}, {3, 20, 20, 23, 1}});
  EXPECT_THAT(block.Serve(MakeBmsDeadline, 2), ElementsAre(2, 1));
}

TEST(BmsDeadline, FindsTheOneUrgentPacketAmongManyCandidates) {
  std::vector<TestDevice> devices(500);
  for (DeviceId id = 0; id < devices.size(); ++id) devices[id] = {id, 1000.0 + id, 900, 23, 2};
  devices[321].deadline_slot = 1;
  EXPECT_THAT(TestBlock(devices).Serve(MakeBmsDeadline, 2), ElementsAre(321));
}

TEST(BmsDeadline, PrefersAChannelThatHasBeenPoorInThisFrame) {
  const TestBlock before({{1, 1000, 0}, {2, 1, 0}});
  const TestBlock now({{1, 10, 3, 23, 5}, {2, 11, 3, 23, 5}});
  for (const FrameNumber frame : {0, 1}) {
    const std::unique_ptr<Policy> policy = MakeBmsDeadline({});
    Group group;
    policy->Choose(before.contenders(0, 0), group);
    policy->Choose(now.contenders(frame, 1), group);
    EXPECT_THAT(now.IdsOf(group), ElementsAre(frame == 0 ? 2 : 1));
  }
}

TEST(BmsDeadline, MatchesExhaustiveSearchInSizeAndUrgency) {
  Random random(1);
  for (int trial = 0; trial < 600; ++trial) {
    const TestBlock block = TestBlock::Draw(random, {9, true, trial % 2 * 5.0});
    const int max_group = 1 + trial % 7;
    UrgencyEstimator estimator(1);
    estimator.Observe(block.contenders());
    const auto urgency_of = [&](const Group& group) {
      double urgency = 0;
      for (const Member& member : group) {
        urgency +=
            std::exp(-double{estimator.ExpectedOpportunities(block.contenders(), member.row)});
      }
      return urgency;
    };

    const Group chosen = block.Choose(MakeBmsDeadline, {.max_group = max_group});
    const std::vector<Group> groups = block.GroupsInGainOrder(max_group);
    ASSERT_EQ(chosen.size(), groups.back().size()) << "trial " << trial;
    for (const Group& group : groups) {
      if (group.size() < chosen.size()) continue;
      ASSERT_LE(urgency_of(group), urgency_of(chosen) + 1e-9) << "trial " << trial;
    }
  }
}

// With too many candidates for exhaustive search, bms is the reference.
TEST(BmsDeadline, MatchesTheSizeOfBmsAmongManyCandidatesAtEqualPowers) {
  Random random(2);
  for (int trial = 0; trial < 40; ++trial) {
    const TestBlock block = TestBlock::Draw(random, {.devices = 400});
    ASSERT_EQ(block.Serve(MakeBmsDeadline, 128).size(), block.Serve(MakeBms, 128).size());
  }
}

}  // namespace
}  // namespace noma
