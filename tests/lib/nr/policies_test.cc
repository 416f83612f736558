// What the policies achieve. The figures are loose floors on small cells; docs/nr-results.md has
// the measured ones.
#include <algorithm>
#include <numeric>

#include "tests/lib/nr/closed_loop.h"

namespace noma {
namespace {

NrScore ScoreAt(const NrSetup& setup, double load) {
  ClosedLoop loop(setup);
  EXPECT_THAT(loop.Play({.devices = 3000, .frames = 40, .traffic = {.load = load}}), IsOk());
  EXPECT_THAT(loop.Drain(), IsOk());
  return loop.Score();
}

TEST(NrPolicies, GroupsCarryALoadThatOneDeviceAGroupCannot) {
  EXPECT_GT(ScoreAt(SmallSetup("earliest-deadline"), 1.7).loss, 0.3);
  EXPECT_LT(ScoreAt(SmallSetup("bms"), 1.7).loss, 0.01);
  EXPECT_LT(ScoreAt(SmallSetup("bms-power"), 1.8).loss, 0.01);
}

TEST(NrPolicies, FormGroupsOnlyWhenPrbsAreScarce) {
  EXPECT_LT(ScoreAt(SmallSetup("bms-power", 24), 0.2).mean_group(), 1.01);
  NrSetup few_grants = SmallSetup("bms-power", 24);
  few_grants.cell.nr->max_grants_per_slot = 8;
  EXPECT_LT(ScoreAt(few_grants, 0.34).mean_group(), 1.01);
}

TEST(LinkAdaptation, LearnsAResidualThatIsTenTimesOff) {
  for (const bool half_slots : {false, true}) {
    for (const double told : {0.001, 0.1}) {
      NrSetup setup = SmallSetup("bms-power");
      setup.cell.nr->sic_residual = told;
      setup.cell.nr->half_slots = half_slots;
      setup.radio.cancellation_residual = 0.01;
      ClosedLoop loop(setup);
      ASSERT_THAT(loop.Play({.devices = 3000, .frames = 50, .traffic = {.load = 1.8}}), IsOk());
      EXPECT_NEAR(LinearToDb(loop.cell->link_estimate().sic_residual), -20, 2) << told;
    }
  }
}

TEST(LinkAdaptation, LearnsForTheCellWhenEachDeviceSendsOnce) {
  NrSetup setup = SmallSetup("earliest-deadline");
  setup.radio.estimation_error_db = 2;
  ClosedLoop loop(setup);
  loop.edit_report = [](NrReport& report) {
    for (float& snr_db : report.channels.snr_db) snr_db += 5;
  };
  ASSERT_THAT(loop.Play({.devices = 100'000, .frames = 60, .traffic = {.load = 0.6}, .snr_db = 12}),
              IsOk());
  const LinkEstimate learned = loop.cell->link_estimate();
  EXPECT_NEAR(learned.snr_offset_db - learned.decoder_loss_db, -5, 1);
  EXPECT_NEAR(learned.snr_error_db, 2, 0.7);
  EXPECT_LT(loop.Score().loss, 0.01);
}

TEST(LinkAdaptation, LearnsOneDevicesOffsetWithoutChangingTheCells) {
  ClosedLoop loop(SmallSetup("earliest-deadline"));
  loop.edit_report = [](NrReport& report) {
    for (size_t i = 0; i < report.channels.devices.size(); ++i) {
      if (report.channels.devices[i] == 0) report.channels.snr_db[i] += 8;
    }
  };
  ASSERT_THAT(loop.Play({.devices = 20,
                         .frames = 100,
                         .traffic = {.load = 0.5, .packet_bytes = 60},
                         .snr_db = 12,
                         .spread_db = 2}),
              IsOk());
  const LinkEstimate learned = loop.cell->link_estimate();
  const double of_cell_db = learned.snr_offset_db - learned.decoder_loss_db;
  EXPECT_NEAR(of_cell_db, 0, 1.5);
  EXPECT_NEAR(loop.cell->StateOf(DeviceRow{0}).snr_offset_db + of_cell_db, -8, 1.5);
}

TEST(LinkAdaptation, FailuresThatNoSinrExplainsDoNotWidenEveryGrant) {
  NrSetup setup = SmallSetup("earliest-deadline", 24);
  const double use_without = ScoreAt(setup, 0.2).PrbUse(24);
  setup.radio.missed_grant_share = 0.1;
  EXPECT_LT(ScoreAt(setup, 0.2).PrbUse(24), 1.35 * use_without);
}

// Odd devices have twice the weight. Returns what they deliver over what the even ones do.
double ShareRatio(const std::string& policy, const NrScenario& scenario, double& worst_spread) {
  ClosedLoop loop(SmallSetup(policy));
  loop.edit_input = [&](NrReport& input) {
    if (input.time != SlotTime{}) return;
    for (int device = 1; device < scenario.devices; device += 2) {
      input.updates.push_back({static_cast<DeviceId>(device), {.weight = 2}});
    }
  };
  EXPECT_THAT(loop.Play(scenario), IsOk());
  std::array<std::vector<double>, 2> bytes;
  for (const DeviceTotals& device : loop.network.DeviceTotalsInOrder()) {
    bytes[device.device % 2].push_back(static_cast<double>(device.decoded_bytes));
  }
  worst_spread = 0;
  for (const auto& of_weight : bytes) {
    worst_spread =
        std::max(worst_spread, std::ranges::max(of_weight) / std::ranges::min(of_weight));
  }
  return std::reduce(bytes[1].begin(), bytes[1].end()) /
         std::reduce(bytes[0].begin(), bytes[0].end());
}

TEST(NrPolicies, InOverloadSharesFollowTheWeightsAndNotTheIds) {
  for (const std::string policy :
       {"round-robin", "proportional-fair", "earliest-deadline", "bms", "bms-power"}) {
    for (const int devices : {4, 40}) {
      for (const TrafficModel model : {TrafficModel::kFullBuffer, TrafficModel::kPeriodic}) {
        SCOPED_TRACE(
            fmt::format("{}, {} devices, model {}", policy, devices, static_cast<int>(model)));
        double spread = 0;
        const NrScenario scenario{.devices = devices,
                                  .frames = 60,
                                  .traffic = {model, 6, 64},
                                  .snr_db = 20,
                                  .spread_db = 0};
        // Round robin weighs turns, which come only in whole slots.
        EXPECT_NEAR(ShareRatio(policy, scenario, spread), 2, policy == "round-robin" ? 0.25 : 0.15);
        EXPECT_LT(spread, 1.1);
      }
    }
  }
}

}  // namespace
}  // namespace noma
