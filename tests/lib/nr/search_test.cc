#include <gmock/gmock.h>

#include "lib/base/random.h"
#include "lib/nr/search/group_batch.h"
#include "lib/nr/search/headroom.h"
#include "lib/nr/search/partner_pool.h"
#include "lib/nr/search/trial_cache.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

// So wide that estimating a channel adds next to no noise.
constexpr GroupShape kWide{.prbs = 100'000};

GroupMember FreeMember(float target_sinr, float max_signal = 1e6F) {
  return {.rate = {.threshold = 1}, .max_signal = max_signal, .target_sinr = target_sinr};
}

// Sets the group's least signals, and returns its expected value.
float Evaluate(NomaGroup& group, const LinkForecast& link, int lane = 0) {
  GroupBatch batch;
  batch.Set(lane, group.shape, group.span());
  EvaluateGroups(batch, lane + 1, kMaxNrGroup, link, /*sets_powers=*/true);
  for (int order = 0; order < group.size; ++order) {
    group.members[order].signal = batch.places[order].signal[lane];
  }
  return batch.expected_value[lane];
}

// The same value, written plainly.
float PlainExpectedValue(const NomaGroup& group, const LinkForecast& link) {
  std::array<Reception, kMaxNrGroup> receptions;
  for (int i = 0; i < group.size; ++i) receptions[i].signal = group.members[i].signal;
  CompleteReceptions(group.shape, {receptions.data(), static_cast<size_t>(group.size)});
  float value = 0;
  float reached = 1;
  for (int order = 0; order < group.size; ++order) {
    const GroupMember& member = group.members[order];
    const float decodes = link.SuccessProbability(receptions[order], member.rate);
    value += reached * (decodes * member.value + (1 - decodes) * member.failure_value) +
             (1 - reached) * std::min(member.failure_value, 0.0F);
    reached *= decodes;
  }
  return value;
}

float SinrOf(const NomaGroup& group, int order, float residual) {
  std::array<Reception, kMaxNrGroup> receptions;
  for (int i = 0; i < group.size; ++i) receptions[i].signal = group.members[i].signal;
  CompleteReceptions(group.shape, {receptions.data(), static_cast<size_t>(group.size)});
  return receptions[order].signal / receptions[order].Interference(residual);
}

TEST(EvaluateGroups, GivesTheClosedForm) {
  // The last needs 6 × (1 + 0.01 × first), and the first 6 × (1 + last).
  NomaGroup group{kWide, 2, {FreeMember(6), FreeMember(6)}};
  Evaluate(group, {.residual = 0.01F});
  EXPECT_NEAR(group.members[0].signal, 65.6, 0.1);
  EXPECT_NEAR(group.members[1].signal, 9.94, 0.02);
}

TEST(EvaluateGroups, StaysWithinEachRangeWhenNoSolutionExists) {
  NomaGroup group{kWide, 3, {FreeMember(6, 900), FreeMember(6, 90), FreeMember(6, 9)}};
  Evaluate(group, {.residual = 0.01F});
  for (const GroupMember& member : group.span()) EXPECT_LE(member.signal, member.max_signal);
  EXPECT_LT(SinrOf(group, 2, 0.01F), 6);
}

TEST(EvaluateGroups, EveryLaneMatchesThePlainSumAndTuningNeverLosesValue) {
  Random random(2);
  const auto uniform = [&](double low, double high) {
    return static_cast<float>(random.Uniform(low, high));
  };
  const LinkForecast link{.residual = 0.01F, .decoder_loss = 1.1F, .failure_floor = 0.002F};
  for (int trial = 0; trial < 400; ++trial) {
    NomaGroup group{.shape = {trial % 3 + 1}, .size = trial % 5 + 1};
    for (GroupMember& member : group.members) {
      const float threshold = uniform(0.3, 3);
      member = {.rate = {.threshold = threshold, .variance_db2 = 0.3F},
                .max_signal = FastDbToLinear(uniform(5, 40)),
                .target_sinr = 1.3F * threshold,
                .value = uniform(50, 100),
                .failure_value = uniform(-50, 50)};
    }
    const float value = Evaluate(group, link, trial % GroupBatch::kLanes);
    ASSERT_NEAR(value, PlainExpectedValue(group, link), 0.05) << trial;
    GroupBatch scratch;
    const float tuned = TunePowers(group, link, scratch);
    ASSERT_NEAR(tuned, PlainExpectedValue(group, link), 0.05) << trial;
    ASSERT_GE(tuned, value) << trial;
  }
}

TEST(FindWholeRates, MatchesTheRateTable) {
  const RateTable rates({.prbs = 5, .half_slots = true, .min_mcs = 2});
  Random random(3);
  for (const GroupShape shape : {GroupShape{1}, {1, true}, {5}}) {
    PoolColumns pool;
    for (int place = 0; place < kPartnerPoolSize; ++place) {
      pool.bits[place] =
          rates.At({static_cast<int>(random.Between(1, 5))}, random.Between(0, 28)).tbs_bits;
      pool.missing_bits[place] = place % 2 * 20;
    }
    WholeRates whole;
    FindWholeRates(pool, rates, shape, whole);
    for (int place = 0; place < kPartnerPoolSize; ++place) {
      const NrCandidate candidate{.bits = pool.bits[place],
                                  .missing_bits = pool.missing_bits[place]};
      const int mcs = candidate.is_retransmission() ? rates.WithSize(shape, candidate.bits)
                                                    : rates.LowestHolding(shape, candidate.bits);
      if (mcs == kNoMcs || mcs > rates.max_mcs()) {
        EXPECT_EQ(whole.thresholds[place], kInfinity);
        continue;
      }
      EXPECT_EQ(whole.mcs[place], mcs);
      EXPECT_NEAR(whole.thresholds[place] / RateFor(candidate, rates, shape, mcs).threshold, 1,
                  1e-4);
    }
  }
}

TEST(RateTable, ItsSearchesMatchLinearOnes) {
  for (const int table : {1, 2, 3}) {
    const RateTable rates({.prbs = 40, .mcs_table = table, .min_mcs = table - 1});
    for (int prbs = 1; prbs <= 40; ++prbs) {
      const GroupShape shape{prbs, prbs % 2 == 0};
      for (int probe = 0; probe <= rates.max_mcs(); ++probe) {
        const int bits = rates.At(shape, probe).tbs_bits + probe % 2;
        const float sinr = rates.At(shape, probe).threshold;
        int lowest = rates.min_mcs();
        while (lowest <= rates.max_mcs() && rates.At(shape, lowest).tbs_bits < bits) ++lowest;
        int highest = rates.max_mcs();
        while (highest >= rates.min_mcs() && rates.At(shape, highest).threshold > sinr) --highest;
        ASSERT_EQ(rates.LowestHolding(shape, bits), lowest);
        ASSERT_EQ(rates.HighestAt(shape, sinr), highest);
      }
    }
  }
}

TEST(RequestQueue, HoldsTheHighestRanksInOrderAndAmongEqualsTheLeastServed) {
  const NrConfig nr;
  const RateTable rates(nr);
  const Ranking by_power = [](const NrSlot& slot, std::span<Priority> priorities) {
    for (size_t i = 0; i < priorities.size(); ++i) priorities[i] = {slot.candidates[i].power_dbm};
  };
  RequestQueue queue(nr, by_power, /*capacity=*/100);
  Random random(4);
  for (const int count : {1, 99, 300, 5000}) {
    for (const int ranks : {1, 30, 100'000}) {
      std::vector<NrCandidate> candidates(count, {.snr = 10, .bits = 256});
      for (NrCandidate& candidate : candidates) {
        candidate.power_dbm = static_cast<float>(2 * random.Between(0, ranks - 1) - ranks + 1);
        candidate.recent_bits_at_grant = static_cast<float>(random.Between(1, 200));
      }
      const LinkForecast link;
      const NrSlot slot{candidates, rates, link};
      queue.StartSlot(slot);
      std::vector<std::pair<float, float>> expected;
      expected.reserve(count);
      for (const NrCandidate& each : candidates)
        expected.emplace_back(-each.power_dbm, each.recent_bits());
      std::ranges::sort(expected);
      ASSERT_EQ(queue.size(), std::min(count, 100));
      for (int i = 0; i < queue.size(); ++i) {
        const NrCandidate& listed = *queue[i].candidate;
        ASSERT_EQ(std::pair(-listed.power_dbm, listed.recent_bits()), expected[i])
            << count << ' ' << ranks;
      }
    }
  }
}

TEST(TrialRecord, FollowsTheBestTrialAndSearchesLessOften) {
  const Trial narrow({1}, 0, true);
  const Trial wide({275, true}, 4, false);
  EXPECT_EQ(wide.shape(), (GroupShape{275, true}));
  EXPECT_EQ(wide.rate_step(), 4);
  TrialRecord record;
  int searches = 0;
  for (int anchor = 0; anchor < 10'000; ++anchor) {
    if (anchor == 5000) {
      EXPECT_THAT(record.likely_best(), testing::ElementsAre(narrow));
    }
    if (!record.IsFullSearchDue()) continue;
    ++searches;
    record.RecordBest(anchor < 5000 ? narrow : wide);
  }
  EXPECT_THAT(record.likely_best(), testing::ElementsAre(wide));
  EXPECT_NEAR(searches, 100, 20);
}

TEST(Headroom, WhatItAdmitsReachesItsTargets) {
  Random random(1);
  int groups_of_three = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const float residual = std::array{1e-4F, 0.01F, 0.05F}[trial % 3];
    const float range = std::array{1e-9F, 0.16F, 1.0F}[trial / 3 % 3];
    const auto draw = [&] {
      const auto max_signal = static_cast<float>(DbToLinear(random.Uniform(6, 40)));
      return GroupMember{.rate = {.threshold = 1},
                         .min_signal = max_signal * range,
                         .max_signal = max_signal,
                         .target_sinr = static_cast<float>(random.Uniform(0.3, 3))};
    };
    NomaGroup group{.shape = {2}, .size = 1, .members = {draw()}};
    const float noise = EstimationNoise(group.shape);
    Headroom headroom(group.members[0].target_sinr, group.members[0].min_signal,
                      group.members[0].max_signal);
    for (int offer = 0; offer < 10 && group.size < 4; ++offer) {
      const GroupMember member = draw();
      const bool goes_first = random.Chance(0.5);
      const Coupling coupling = goes_first ? Coupling::DecodedFirst(residual, noise)
                                           : Coupling::DecodedLast(residual, noise, group.size);
      const JoinLimits limits = headroom.LimitsFor(coupling);
      const float signal = std::min(member.max_signal, limits.signal_limit);
      if (signal < member.min_signal || limits.SinrAt(signal) < member.target_sinr) continue;
      headroom.Add(coupling, member.target_sinr, member.min_signal, member.max_signal);
      const auto end = group.members.begin() + ++group.size;
      end[-1] = member;
      if (goes_first) std::rotate(group.members.begin(), end - 1, end);
    }
    Evaluate(group, {.residual = residual});
    for (int order = 0; order < group.size; ++order) {
      ASSERT_GE(SinrOf(group, order, residual), 0.99F * group.members[order].target_sinr) << trial;
    }
    groups_of_three += group.size >= 3 ? 1 : 0;
  }
  EXPECT_GT(groups_of_three, 1000);
}

}  // namespace
}  // namespace noma
