// Every policy, on seeded random cells.
#include <array>
#include <deque>
#include <utility>

#include "lib/nr/policies.h"
#include "tests/lib/nr/closed_loop.h"

namespace noma {
namespace {

template <typename T>
T OneOf(Random& random, std::initializer_list<T> values) {
  return values.begin()[random.Between(0, std::ssize(values) - 1)];
}

NrSetup RandomSetup(std::string_view policy, Random& random) {
  NrSetup setup;
  CellConfig& cell = setup.cell;
  NrConfig& nr = *cell.nr;
  cell.policy = policy;
  nr.subcarrier_spacing_khz = OneOf(random, {15, 30, 60, 120});
  nr.prbs = OneOf(random, {1, 2, 5, 11, 24});
  nr.tdd_pattern = OneOf(random, {"", "", "DDDSU", "DSUUU", "UDD"});
  nr.half_slots = random.Chance(0.5);
  nr.dmrs_symbols = OneOf(random, {1, 2});
  nr.mcs_table = OneOf(random, {1, 2, 3});
  nr.min_mcs = OneOf(random, {0, 0, 4, 20});
  nr.max_transmissions = OneOf(random, {1, 2, 4});
  nr.delay_budget_slots = OneOf(random, {26, 60});
  if (random.Chance(0.3)) nr.max_grants_per_slot = OneOf(random, {1, 3, 8});
  nr.sic_residual = OneOf(random, {0.0, 0.001, 0.01, 0.3, 1.0});
  if (random.Chance(0.4)) nr.power_range_db = OneOf(random, {0.0, 3.0, 8.0});
  cell.max_group = static_cast<int>(random.Between(1, 4 * nr.dmrs_symbols));
  cell.grant_lead_slots = OneOf(random, {0, 1, 4, 23});
  if (random.Chance(0.3)) cell.power_step_db = 2;
  if (random.Chance(0.3)) cell.min_power_dbm = 10;
  cell = WithCarrierFields(cell);
  setup.radio = {.estimation_error_db = OneOf(random, {0.0, 1.0, 4.0}),
                 .cancellation_residual = OneOf(random, {0.0, 0.01, 0.1}),
                 .doppler_hz = OneOf(random, {0.0, 80.0}),
                 .feedback_slots = OneOf(random, {0, 4, 19})};
  return setup;
}

NrScenario RandomScenario(const CellConfig& cell, Random& random) {
  return {.devices = OneOf(random, {1, 6, 400}),
          .frames = 160 / cell.slots_per_frame,
          .traffic = {.model = OneOf(random, {TrafficModel::kPoisson, TrafficModel::kPeriodic}),
                      .load = OneOf(random, {0.1, 1.0, 3.0}),
                      .packet_bytes = OneOf(random, {0, 1, 32, 3000})},
          .snr_db = OneOf(random, {-2.0, 12.0, 25.0, 90.0}),
          .seed = random.Bits()};
}

class EveryNrPolicy : public testing::TestWithParam<size_t> {
 protected:
  static std::string_view name() { return NrPolicies()[GetParam()].name; }
};

TEST_P(EveryNrPolicy, KeepsTheRulesAndCountsWhatTheDevicesCount) {
  int64_t delivered = 0;
  for (uint64_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const NrSetup setup = RandomSetup(name(), random);
    ClosedLoop loop(setup, seed);
    ASSERT_THAT(loop.Play(RandomScenario(setup.cell, random)), IsOk());
    ASSERT_THAT(loop.Drain(), IsOk());
    const NrScore score = loop.Score();
    EXPECT_EQ(loop.offered_by_cell, score.packets);
    EXPECT_EQ(loop.delivered_by_cell + loop.lost_by_cell, score.packets);
    // Past the limit of a queue, merged packets are delivered or lost together.
    if (std::cmp_less(score.packets, kMaxQueuedPackets) || loop.delivered.size() > 100) {
      EXPECT_EQ(loop.delivered_by_cell, score.delivered);
    }
    delivered += score.delivered;
  }
  EXPECT_GT(delivered, 10'000);
}

TEST_P(EveryNrPolicy, KeepsTheRulesUnderLateMissingAndRepeatedFeedbackAndChangingSettings) {
  for (uint64_t seed = 100; seed < 140; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    NrSetup setup = RandomSetup(name(), random);
    setup.cell.nr->feedback_timeout_slots = OneOf(random, {5, 30});
    setup.radio.buffer_reports = random.Chance(0.5);
    const NrScenario scenario = RandomScenario(setup.cell, random);
    ClosedLoop loop(setup, seed);
    loop.edit_input = [&](NrReport& input) {
      if (!random.Chance(0.2)) return;
      input.updates = {{static_cast<DeviceId>(random.Between(0, scenario.devices - 1)),
                        {OneOf(random, {24, 90}), OneOf(random, {0.5F, 4.0F}),
                         OneOf(random, {kSilentDbm, 12.0F, 30.0F})},
                        /*reset=*/random.Chance(0.5)}};
    };
    std::deque<Feedback> held;
    loop.edit_report = [&](NrReport& report) {
      std::erase_if(report.feedback, [&](const Feedback& feedback) {
        if (random.Chance(0.2))
          held.push_back({feedback.device, feedback.granted_for, random.Chance(0.5)});
        return random.Chance(0.2);
      });
      for (; !held.empty() && random.Chance(0.7); held.pop_front())
        report.feedback.push_back(held.front());
    };
    ASSERT_THAT(loop.Play(scenario), IsOk());
    ASSERT_THAT(loop.Drain(), IsOk());
    EXPECT_EQ(loop.delivered_by_cell + loop.lost_by_cell, loop.offered_by_cell);
  }
}

TEST_P(EveryNrPolicy, KeepsTheRulesThroughUpdatesAndRemovals) {
  for (uint64_t seed = 200; seed < 230; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const CellConfig first = RandomSetup(name(), random).cell;
    const auto cell = Must(NrCell::Create(first));
    NrRuleChecker checker(first);
    ScenarioSource source(RandomScenario(first, random), first);
    std::deque<Feedback> results;
    for (NrReport report; *source.Next(report);) {
      if (report.time.slot == 0) {
        CellConfig next = RandomSetup(name(), random).cell;
        next.nr->subcarrier_spacing_khz = first.nr->subcarrier_spacing_khz;
        ASSERT_THAT(cell->Update(next), IsOk());
        checker.Configure(WithCarrierFields(next));
        const std::array leaving = {static_cast<DeviceId>(random.Between(1, 9))};
        cell->Remove(leaving);
        checker.Forget(leaving[0]);
      }
      for (; !results.empty() && results.front().granted_for < report.time; results.pop_front()) {
        report.feedback.push_back(results.front());
      }
      ASSERT_THAT(cell->Schedule(report), IsOk());
      ASSERT_THAT(checker.Check(report, cell->decision()), IsOk());
      for (const NrGrant& grant : cell->decision().grants) {
        results.push_back({grant.device, cell->decision().time, random.Chance(0.6)});
      }
    }
  }
}

TEST_P(EveryNrPolicy, LosesNextToNothingAtALightLoad) {
  ClosedLoop loop(SmallSetup(std::string(name())));
  ASSERT_THAT(loop.Play({.devices = 500, .frames = 30, .traffic = {.load = 0.4}}), IsOk());
  ASSERT_THAT(loop.Drain(), IsOk());
  EXPECT_LT(loop.Score().loss, 0.002);
  EXPECT_EQ(loop.Score().delay_slots_p50, 4);
  EXPECT_LT(loop.Score().first_transmission_bler(), 0.05);
}

TEST_P(EveryNrPolicy, GivesADeviceThatNeverDecodesUnderTwoPercentOfABusyCell) {
  constexpr DeviceId kDead = 0;
  ClosedLoop loop(SmallSetup(std::string(name())));
  loop.edit_input = [](NrReport& input) {
    if (!input.channels.devices.empty()) input.channels.snr_db[kDead] = -60;
    input.arrivals.Add(kDead, 500);
  };
  loop.edit_report = [](NrReport& report) {
    for (size_t i = 0; i < report.channels.devices.size(); ++i) {
      if (report.channels.devices[i] == kDead) report.channels.snr_db[i] = 25;
    }
  };
  ASSERT_THAT(loop.Play({.devices = 200, .frames = 50, .traffic = {.load = 0.9}}), IsOk());
  EXPECT_GT(loop.area[kDead], 0);
  EXPECT_LT(loop.area[kDead] / (8 * 1000), 0.02);
}

INSTANTIATE_TEST_SUITE_P(Table, EveryNrPolicy, testing::Range<size_t>(0, NrPolicies().size()));

TEST(NrRuleChecker, CatchesBrokenRules) {
  const CellConfig config = SmallSetup("bms").cell;
  const NrGrant legal{
      .resource = {0, 1, 0, 14}, .device = 1, .mcs = 12, .tbs_bits = 272, .power_dbm = 23};
  const auto check = [&](const std::function<void(NrGrant&)>& change) {
    NrGrant second = legal;
    second.device = 2;
    second.resource.first_prb = 1;
    change(second);
    return NrRuleChecker(config).Check({}, {{0, 4}, {legal, second}});
  };
  EXPECT_THAT(check([](NrGrant&) {}), IsOk());
  EXPECT_THAT(check([](NrGrant& grant) { grant.resource.first_prb = 0; }), IsInvalid("overlap"));
  EXPECT_THAT(check([](NrGrant& grant) { grant.device = 1; }), IsInvalid("two grants"));
  EXPECT_THAT(check([](NrGrant& grant) { grant.tbs_bits = 256; }), IsInvalid("block size"));
  EXPECT_THAT(check([](NrGrant& grant) { grant.power_dbm = 20; }), IsInvalid("below the range"));
  EXPECT_THAT(check([](NrGrant& grant) { grant.transmission = 1; }), IsInvalid("did not fail"));
}

}  // namespace
}  // namespace noma
