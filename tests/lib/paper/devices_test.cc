#include <cmath>

#include "tests/lib/paper/reports.h"

namespace noma {
namespace {

constexpr std::array<DeviceId, 1> kDevice = {1};
const DeviceConfig kThreeJoules{.battery_j = 3, .power_levels = 3};  // A level is one watt.

Cell CellWithPlan(const std::vector<uint8_t>& levels, const CellConfig& config = SmallCell()) {
  Cell cell = Must(Cell::Create(config));
  EXPECT_THAT(cell.Register(kDevice, kThreeJoules), IsOk());
  EXPECT_THAT(cell.Choose({0, static_cast<int>(levels.size()), {1}, levels}), IsOk());
  return cell;
}

FrameResult PlayFrame(Cell& cell, FrameNumber frame, float snr_db = 20) {
  return EndFrame(cell, ReportOf({frame, 0}, {PacketOf(1)}, {{1, snr_db}}));
}

TEST(Battery, AChoiceIsCutToWhatIsLeftUntilTheRoundRefills) {
  Cell cell = CellWithPlan({2, 2, 2, 0, 3});
  EXPECT_NEAR(PlayFrame(cell, 0).energy_j, 2, 1e-5);
  const FrameResult second = PlayFrame(cell, 1);
  EXPECT_NEAR(cell.decision().grants.at(0).power_dbm, 30, 1e-4);
  EXPECT_EQ(second.devices.at(0).battery_j, 0);
  EXPECT_EQ(second.empty_batteries, 1);
  EXPECT_EQ(PlayFrame(cell, 2).devices.at(0).outcome, Outcome::kExpired);
  EXPECT_EQ(PlayFrame(cell, 4).energy_j, 3);
}

TEST(Battery, AChoiceIsPaidEvenWithNoPacket) {
  Cell cell = CellWithPlan({1});
  const FrameResult result = EndFrame(cell, ReportOf({0, 0}));
  EXPECT_DOUBLE_EQ(result.energy_j, 1);
  EXPECT_EQ(result.devices.at(0).outcome, Outcome::kNoPacket);
}

TEST(Battery, UnderChargeGrantOnlyTransmissionsArePaid) {
  CellConfig config = SmallCell();
  config.charge = Charge::kGrant;
  Cell cell = CellWithPlan({1, 1}, config);
  EXPECT_EQ(PlayFrame(cell, 0, /*snr_db=*/-20).energy_j, 0);
  EXPECT_DOUBLE_EQ(PlayFrame(cell, 1).energy_j, 1);
}

TEST(Battery, EqualLevelsDrainItExactly) {
  for (int levels = 1; levels <= kMaxPowerLevels; ++levels) {
    CellConfig config = SmallCell();
    config.frames_per_round = 1000;
    config.device_defaults = {.battery_j = 0.2, .power_levels = levels};
    Cell cell = Must(Cell::Create(config, {.power_levels = kMaxPowerLevels}));
    for (int frame = 0; frame < levels; ++frame) ASSERT_EQ(PlayFrame(cell, frame, 100).nsd, 1);
    EXPECT_EQ(cell.devices().battery_j(DeviceRow{0}), 0) << levels;
  }
}

TEST(Battery, RegisteringAgainIsNoRecharge) {
  Cell cell = CellWithPlan({3, 1});
  PlayFrame(cell, 0);
  ASSERT_THAT(cell.Register(kDevice, {}), IsOk());
  ASSERT_THAT(cell.Register(kDevice, {.battery_j = 100}), IsOk());
  EXPECT_EQ(PlayFrame(cell, 1).nsd, 0);
}

TEST(Power, IsCappedRoundedDownToAStepAndSilentBelowTheMinimum) {
  CellConfig config = SmallCell();
  config.device_defaults.max_power_dbm = 21;
  config.power_step_db = 2;
  config.min_power_dbm = 10;
  Cell cell = Must(Cell::Create(config));
  const SlotReport report =
      ReportOf({0, 0}, {{1, kBits, 3, 30}, {2, kBits, 3, 15.9}, {3, kBits, 3, 9.9}});
  Granted(cell, report);
  const std::vector<Packet> packets = cell.WithPowersUsed(report).packets;
  EXPECT_EQ(packets[0].power_dbm, 20);
  EXPECT_EQ(packets[1].power_dbm, 14);
  EXPECT_EQ(packets[2].power_dbm, kSilentDbm);
}

TEST(Power, OfARetryCanBeLoweredButNotRaised) {
  Cell cell = Must(Cell::Create(SmallCell()));
  Granted(cell, ReportOf({0, 0}, {PacketOf(1)}, {{1, 20}}));
  for (const auto& [slot, cap_dbm] : {std::pair(1, 25.0F), std::pair(2, 40.0F)}) {
    SlotReport report = ReportOf({0, slot}, {}, {{1, 20}});
    report.feedback = {{1, {0, slot - 1}, false, cap_dbm}};
    Granted(cell, report);
    EXPECT_EQ(cell.decision().grants.at(0).power_dbm, 25);
  }
}

TEST(Choice, ALateOneIsIgnoredAndTheDefaultIsOneLevel) {
  Cell cell = CellWithPlan({0});
  Granted(cell, ReportOf({1, 0}));
  EXPECT_EQ(Must(cell.Choose({0, 3, {1}, {3, 3, 2}})), 2);
  const FrameResult late = EndFrame(cell, ReportOf({1, 1}, {{1, kBits, 3, 40}}, {{1, 20}}));
  EXPECT_EQ(late.devices_without_choice, 1);
  EXPECT_FALSE(late.devices.at(0).choice_applied);
  EXPECT_DOUBLE_EQ(late.energy_j, 1);
  EXPECT_TRUE(PlayFrame(cell, 2).devices.at(0).choice_applied);
}

TEST(Choice, IsRefusedWhole) {
  Cell cell = CellWithPlan({1});
  EXPECT_THAT(cell.Choose({0, 1, {1, 2}, {3, 3}}),
              FailsWith(StatusCode::kFailedPrecondition, "device 2"));
  EXPECT_THAT(cell.Choose({0, 2, {1}, {3, 4}}), IsInvalid("levels[1] is 4"));
  EXPECT_THAT(cell.Choose({0, 1, {1, 1}, {3, 3}}), IsInvalid("twice"));
  EXPECT_THAT(cell.Choose({0, 2, {1}, {3}}), IsInvalid("levels has 1 values"));
  EXPECT_THAT(cell.Choose({UINT64_MAX, 1, {1}, {3}}),
              FailsWith(StatusCode::kOutOfRange, "up to frame 8"));
  EXPECT_DOUBLE_EQ(PlayFrame(cell, 0).energy_j, 1);
}

}  // namespace
}  // namespace noma
