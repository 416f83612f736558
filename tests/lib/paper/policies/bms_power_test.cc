#include "lib/paper/policies/bms_power.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

#include <gmock/gmock.h>

#include "lib/paper/policies/bms_deadline.h"
#include "tests/lib/paper/policies/test_block.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using ::testing::ElementsAre;
using ::testing::FieldsAre;
using ::testing::FloatNear;
using ::testing::SizeIs;

auto IsRowAt(uint32_t row, float power_dbm) { return FieldsAre(row, FloatNear(power_dbm, 1e-3F)); }

size_t MooreHodgsonSize(const Contenders& contenders) {
  std::vector<std::pair<double, double>> jobs;  // Due date and length.
  for (uint32_t row = 0; row < contenders.size(); ++row) {
    if (contenders.headroom_db(row) < 0) continue;
    const double length_db = 10 * std::log10(1 + std::pow(10, contenders.min_sinr_db[row] / 10));
    jobs.emplace_back(contenders.headroom_db(row) + length_db, length_db);
  }
  std::sort(jobs.begin(), jobs.end());
  std::priority_queue<double> on_time;
  double end_db = 0;
  for (const auto& [due_db, length_db] : jobs) {
    on_time.push(length_db);
    end_db += length_db;
    if (end_db <= due_db) continue;
    end_db -= on_time.top();
    on_time.pop();
  }
  return on_time.size();
}

TEST(BmsPower, GivesEachMemberJustThePowerThatItNeeds) {
  // They must be received at 9 and 90, a tenth and a half of what they can be.
  const TestBlock block({{1, 90, 9}, {2, 180, 9}});
  EXPECT_THAT(block.Choose(MakeBmsPower, {}), ElementsAre(IsRowAt(1, 19.990), IsRowAt(0, 13)));
  EXPECT_THAT(block.Serve(MakeBmsDeadline, 2), SizeIs(1));
}

TEST(BmsPower, MayDecodeTheWorseChannelFirst) {
  // Device 2 needs all but a little of its 100. Device 1 gets 50/101 over it.
  EXPECT_THAT(TestBlock({{1, 50, 0.1}, {2, 100, 99}}).Serve(MakeBmsPower, 2), ElementsAre(1, 2));
}

TEST(BmsPower, RaisesLaterMembersOverARoundedPower) {
  // 13 dBm becomes 14, received at 11.3. The other then needs 111 of its 180: 20.9 dBm, so 22.
  const TestBlock block({{1, 90, 9}, {2, 180, 9}});
  EXPECT_THAT(block.Choose(MakeBmsPower, {.power_grid = {.step_db = 2}}),
              ElementsAre(IsRowAt(1, 22), IsRowAt(0, 14)));
}

TEST(BmsPower, DropsAMemberThatDoesNotFitAtTheMinimumPower) {
  // At 20 dBm device 1 is received at 45, and device 2 would get 180/46.
  const TestBlock block({{1, 90, 9}, {2, 180, 9}});
  EXPECT_THAT(block.Choose(MakeBmsPower, {.power_grid = {.min_dbm = 20}}),
              ElementsAre(IsRowAt(0, 20)));
}

TEST(BmsPower, MatchesExhaustiveSearchOverSubsetsAndOrders) {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const TestBlock block = TestBlock::Draw(random, {7, true, trial % 2 * 5.0});
    const int max_group = 1 + trial % 7;
    ASSERT_EQ(block.Serve(MakeBmsPower, max_group).size(),
              block.GroupsWithPowerControl(max_group, {}).back().size())
        << "trial " << trial;
  }
}

TEST(BmsPower, MatchesMooreAndHodgsonAmongManyCandidates) {
  Random random(2);
  for (int trial = 0; trial < 40; ++trial) {
    const TestBlock block = TestBlock::Draw(random, {.devices = 400, .mixed_powers = true});
    ASSERT_EQ(block.Serve(MakeBmsPower, 128).size(), MooreHodgsonSize(block.contenders()));
  }
}

TEST(BmsPower, OnAGridIsValidNearlyLargestAndNeverWorseThanChosenPowers) {
  Random random(3);
  for (const PowerGrid grid : {PowerGrid{.step_db = 1}, PowerGrid{.min_dbm = 5}, PowerGrid{5, 3}}) {
    size_t served = 0;
    size_t most = 0;
    for (int trial = 0; trial < 150; ++trial) {
      const TestBlock block = TestBlock::Draw(random, {7, true, 0, grid});
      const Group group = block.Choose(MakeBmsPower, {.max_group = 7, .power_grid = grid});
      ASSERT_THAT(block.Check(group, 7), IsOk());
      ASSERT_GE(group.size(), block.Serve(MakeBmsDeadline, 7).size());
      served += group.size();
      most += block.GroupsWithPowerControl(7, grid).back().size();
    }
    EXPECT_GE(served, 0.98 * most);
  }
}

}  // namespace
}  // namespace noma
