// The worked examples in the headers of lib/paper. Their devices A, B and C have the ids 1, 2
// and 3.
#include <gmock/gmock.h>

#include "lib/paper/policies/ath.h"
#include "lib/paper/policies/bms.h"
#include "lib/paper/policies/bms_deadline.h"
#include "lib/paper/policies/bms_fair.h"
#include "lib/paper/policies/bms_power.h"
#include "lib/paper/policies/selfish.h"
#include "tests/lib/paper/policies/test_block.h"

namespace noma {
namespace {

using testing::ElementsAre;

TEST(HeaderExample, BmsAthAndSelfish) {
  const TestBlock block({{1, 4, 3}, {2, 8, 3}, {3, 20, 3}});
  EXPECT_THAT(block.Serve(MakeBms, 3), ElementsAre(3, 1));
  EXPECT_THAT(block.Serve(MakeAth, 2), ElementsAre(3, 1));
  EXPECT_THAT(block.Serve(MakeSelfish, 3), ElementsAre(1));
}

TEST(HeaderExample, BmsDeadlineAndLargestGroup) {
  const TestBlock block(
      {{.id = 1, .snr = 4, .min_sinr = 3, .power_dbm = 33}, {2, 5, 3}, {3, 20, 3}});
  EXPECT_THAT(block.Serve(MakeBms, 3), ElementsAre(1));
  EXPECT_THAT(block.Serve(MakeBmsDeadline, 3), ElementsAre(3, 2));
}

TEST(HeaderExample, BmsFair) {
  const TestBlock block({{1, 4, 3}, {2, 5, 3}, {3, 20, 3}});
  EXPECT_THAT(block.Serve(MakeBmsDeadline, 3), ElementsAre(3, 1));
  const std::unique_ptr<Policy> fair = MakeBmsFair({.max_group = 3});
  for (FrameNumber frame = 0; frame < 6; ++frame) {
    Group group;
    fair->Choose(block.contenders(frame), group);
    EXPECT_THAT(block.IdsOf(group), ElementsAre(3, 1 + frame % 2));
  }
}

TEST(HeaderExample, BmsPower) {
  const TestBlock block({{1, 10, 3}, {2, 15, 3}, {3, 50, 3}});
  EXPECT_EQ(block.Serve(MakeBmsDeadline, 3).size(), 2);
  std::vector<double> received;
  for (const Member& member : block.Choose(MakeBmsPower, {.max_group = 3})) {
    received.push_back(DbToLinear(ReceivedDb(block.contenders(), member, 23)));
  }
  EXPECT_THAT(received, testing::Pointwise(testing::DoubleNear(0.01), {48, 12, 3}));
}

TEST(HeaderExample, PaperGroupSearch) {
  const TestBlock block(
      {{.id = 1, .snr = 4, .min_sinr = 3, .deadline_slot = 5}, {2, 5, 3}, {3, 20, 3}});
  EXPECT_THAT(block.Serve(MakeBmsDeadline, 3), ElementsAre(3, 2));
}

TEST(HeaderExample, UrgentGroup) {
  const std::vector<LinkBudget> candidates = {{4.0 / 3, 4}, {5.0 / 3, 5}, {20.0 / 3, 20}};
  const std::vector<double> urgency = {0.2, 0.9, 0.5};
  UrgentGroup search(/*max_candidates=*/3, /*max_group=*/2, /*power_step_db=*/0);
  const std::span<const uint32_t> group = search.Find(candidates, urgency, /*size=*/2, /*width=*/2);
  EXPECT_THAT(std::vector(group.begin(), group.end()), ElementsAre(1, 2));
}

TEST(HeaderExample, UrgencyEstimator) {
  const TestBlock block({{1, 10, 1, 23, 1}, {2, 10, 1, 23, 6}, {3, DbToLinear(2), 1, 23, 6}});
  UrgencyEstimator estimator(/*resource_blocks=*/1);
  estimator.Observe(block.contenders());
  EXPECT_NEAR(estimator.ExpectedOpportunities(block.contenders(), 0), 0, 1e-6);
  EXPECT_NEAR(estimator.ExpectedOpportunities(block.contenders(), 1), 0.5, 1e-6);
  EXPECT_NEAR(estimator.ExpectedOpportunities(block.contenders(), 2), 0.1, 1e-6);
}

}  // namespace
}  // namespace noma
