// The worked examples in the headers of lib/nr/search. Their devices A, B and C are at the indices
// 0, 1 and 2.
#include <gmock/gmock.h>

#include "lib/nr/search/group_batch.h"
#include "lib/nr/search/headroom.h"
#include "lib/nr/search/partner_pool.h"
#include "lib/nr/search/resource_grid.h"
#include "lib/nr/search/trial_cache.h"

namespace noma {
namespace {

using testing::ElementsAre;

void RankByWeight(const NrSlot& slot, std::span<Priority> priorities) {
  for (size_t i = 0; i < priorities.size(); ++i) priorities[i] = {slot.candidates[i].weight};
}

class NrHeaderExample : public testing::Test {
 protected:
  const NrConfig nr_;
  const RateTable rates_{nr_};
  const LinkForecast link_;
};

TEST_F(NrHeaderExample, Headroom) {
  const Coupling first = Coupling::DecodedFirst(/*residual=*/1e-9F, /*estimation_noise=*/0);
  Headroom group(/*target_sinr=*/3, /*min_signal=*/0, /*max_signal=*/10);
  EXPECT_NEAR(group.LimitsFor(Coupling::DecodedLast(1e-9F, 0, 1)).signal_limit, 2.33, 0.01);
  EXPECT_FLOAT_EQ(group.LimitsFor(first).SinrAt(12), 3);
  group.Add(first, /*target_sinr=*/3, /*min_signal=*/0, /*max_signal=*/20);
  EXPECT_NEAR(group.LimitsFor(Coupling::DecodedLast(1e-9F, 0, 2)).signal_limit, 0.67, 0.01);
  EXPECT_FLOAT_EQ(group.LimitsFor(first).SinrAt(48), 3);
}

TEST_F(NrHeaderExample, EvaluateGroups) {
  const auto signals_at = [](float residual) {
    const GroupMember member{.rate = {.threshold = 1}, .max_signal = 1000, .target_sinr = 2};
    GroupBatch batch;
    // So wide that channel estimation adds almost no noise.
    batch.Set(/*lane=*/0, {.prbs = 100'000}, std::vector(3, member));
    EvaluateGroups(batch, /*lanes=*/1, /*max_size=*/3, {.residual = residual},
                   /*sets_powers=*/true);
    return std::vector{batch.places[0].signal[0], batch.places[1].signal[0],
                       batch.places[2].signal[0]};
  };
  EXPECT_THAT(signals_at(0), testing::Pointwise(testing::FloatNear(0.05F), {18, 6, 2}));
  EXPECT_THAT(signals_at(0.01F), testing::Pointwise(testing::FloatNear(0.05F), {22.5, 7.7, 2.6}));
}

TEST_F(NrHeaderExample, RequestQueue) {
  const std::vector<NrCandidate> candidates = {
      {.device = 0, .snr = 10, .bits = 256, .weight = 5},
      {.device = 1, .snr = 10, .bits = 256, .weight = 9},
      {.device = 2, .snr = 10, .bits = 256, .weight = 1, .missing_bits = 100}};
  const NrSlot slot{candidates, rates_, link_};
  RequestQueue queue(nr_, RankByWeight, /*capacity=*/2);
  queue.StartSlot(slot);
  ASSERT_EQ(queue.size(), 2);
  EXPECT_EQ(queue[0].candidate->device, 2);
  EXPECT_EQ(queue[1].candidate->device, 1);
}

TEST_F(NrHeaderExample, PartnerPool) {
  const std::vector<NrCandidate> candidates = {{.snr = 8, .bits = 256, .weight = 3},
                                               {.snr = 15, .bits = 256, .weight = 2},
                                               {.snr = 40, .bits = 256, .weight = 1}};
  const NrSlot slot{candidates, rates_, link_};
  RequestQueue queue(nr_, RankByWeight, /*capacity=*/3);
  queue.StartSlot(slot);
  PartnerPool pool(nr_.prbs, queue);
  pool.StartSlot(slot);
  pool.PrepareFor(Request());
  const int whole_mcs = rates_.LowestHolding({}, 256);
  const PartnerQuery query{
      .as_first = {.base_interference = 12 / rates_.At({}, whole_mcs).threshold,
                   .signal_limit = 1000}};
  EXPECT_EQ(pool.Best(query).value().request, 1);
  pool.Hide(queue[1].place);
  pool.Hide(queue[2].place);
  EXPECT_EQ(pool.Best(query).value().request, 0);
  EXPECT_LT(pool.Best(query).value().mcs, whole_mcs);
}

TEST_F(NrHeaderExample, ResourceGrid) {
  ResourceGrid grid({.prbs = 10, .half_slots = true});
  EXPECT_EQ(grid.Take({4}), (NrResource{0, 4, 0, 14}));
  EXPECT_EQ(grid.Take({3, true}), (NrResource{7, 3, 0, 7}));
  EXPECT_EQ(grid.Take({2, true}), (NrResource{8, 2, 7, 7}));
  EXPECT_EQ(grid.FreePrbs(/*is_half_slot=*/false), 3);
  EXPECT_EQ(grid.FreePrbs(/*is_half_slot=*/true), 4);
}

TEST_F(NrHeaderExample, TrialRecord) {
  const Trial best({2}, /*rate_step=*/0, /*has_usual_margins=*/true);
  TrialRecord record;
  for (int anchor = 0; anchor < 3; ++anchor) {
    EXPECT_TRUE(record.IsFullSearchDue());
    record.RecordBest(best);
  }
  EXPECT_FALSE(record.IsFullSearchDue());
  EXPECT_THAT(record.likely_best(), ElementsAre(best));
}

TEST_F(NrHeaderExample, WidthsToTry) {
  const NrCandidate candidate;
  const Request anchor{.candidate = &candidate, .fitting_prbs = {2, 0}};
  EXPECT_THAT(
      WidthsToTry({{}, rates_, link_}, anchor, {.max_group = 3}, /*is_half_slot=*/false, nr_.prbs),
      ElementsAre(1, 2, 3, 4, 6));
}

}  // namespace
}  // namespace noma
