#include <map>

#include "tests/lib/nr/closed_loop.h"

namespace noma {
namespace {

// Device 1 gets 40 bytes every 20 slots for 600 slots. Its grants are answered after 2 slots.
struct LoneDevice {
  CellConfig config = SmallSetup("earliest-deadline").cell;
  std::optional<float> snr_db = 20;
  std::optional<float> power_dbm;
  uint32_t packet_bytes = 40;
  std::optional<bool> decodes = true;  // No feedback if absent.

  DeviceStory Play() const {
    const std::unique_ptr<NrCell> cell = Must(NrCell::Create(config));
    cell->KeepStories();
    std::map<SlotTime, Feedback> feedback;
    for (int slot = 0; slot < 600; ++slot) {
      NrReport report{.time = SlotsAfter({}, slot, 20)};
      if (slot == 0 && snr_db) report.channels.Add(1, *snr_db);
      if (slot == 0) report.updates.push_back({1, {.power_dbm = power_dbm}});
      if (slot % 20 == 0) report.arrivals.Add(1, packet_bytes);
      if (feedback.contains(report.time)) report.feedback = {feedback[report.time]};
      EXPECT_THAT(cell->Schedule(report), IsOk());
      const NrDecision& decision = cell->decision();
      if (decision.grants.empty() || !decodes) continue;
      feedback[SlotsAfter(decision.time, 2, 20)] = {1, decision.time, *decodes};
    }
    return cell->StoryOf(DeviceRow{0});
  }

  LossReason Reason() const { return Play().counts.main_reason; }
};

TEST(NrStory, AServedDeviceHasItsDelayItsMcsAndTheAgeOfItsSnr) {
  const DeviceStory story = LoneDevice().Play();
  EXPECT_EQ(story.offered, 30);
  EXPECT_EQ(story.counts.delivered, 30);
  EXPECT_EQ(story.counts.mean_delay_slots, 4);  // The grant lead.
  EXPECT_EQ(story.counts.grants.power_dbm, 23);
  EXPECT_GE(story.counts.grants.mcs, 0);
  EXPECT_EQ(story.counts.grants.transmissions, 30);
  EXPECT_EQ(story.snr->age_slots, 599);
}

TEST(NrStory, EachCauseGetsItsOwnReason) {
  EXPECT_EQ(LoneDevice{.snr_db = std::nullopt}.Reason(), LossReason::kNoChannelReport);
  EXPECT_EQ(LoneDevice{.snr_db = -20}.Reason(), LossReason::kWeakChannel);
  EXPECT_EQ(LoneDevice{.power_dbm = -20}.Reason(), LossReason::kLowPower);
  EXPECT_EQ(LoneDevice{.power_dbm = kSilentDbm}.Reason(), LossReason::kLowPower);
  EXPECT_EQ(LoneDevice{.decodes = false}.Reason(), LossReason::kDecodeFailures);
  EXPECT_EQ(LoneDevice{.decodes = std::nullopt}.Reason(), LossReason::kNoFeedback);
  EXPECT_EQ((LoneDevice{.snr_db = 50, .packet_bytes = 100'000}.Reason()),
            LossReason::kShortDeadline);
  EXPECT_EQ((LoneDevice{.snr_db = 0, .packet_bytes = 2000}.Reason()), LossReason::kWeakChannel);

  EXPECT_EQ((LoneDevice{.snr_db = -90, .power_dbm = kSilentDbm}.Reason()),
            LossReason::kWeakChannel);

  LoneDevice drained;
  drained.config.frames_per_round = 100;
  drained.config.default_power_dbm = 23;
  drained.config.device_defaults.battery_j = 2e-4;  // Two slots.
  EXPECT_EQ(drained.Reason(), LossReason::kEmptyBattery);

  LoneDevice downlink;
  downlink.config.nr->tdd_pattern = "DDDDDDDDDU";
  downlink.config.nr->delay_budget_slots = 8;
  EXPECT_EQ(downlink.Reason(), LossReason::kShortDeadline);
}

TEST(NrStory, ALoneDeviceIsNeverCrowdedOut) {
  LoneDevice drained;
  drained.config.frames_per_round = 4;
  drained.config.default_power_dbm = 23;
  drained.config.device_defaults.battery_j = 1e-4;
  drained.packet_bytes = 900;
  for (const LoneDevice& device :
       {drained, LoneDevice{.packet_bytes = 9000, .decodes = std::nullopt}}) {
    const DeviceCounts counts = device.Play().counts;
    EXPECT_GT(counts.lost, 0);
    EXPECT_EQ(counts.recent_losses[static_cast<size_t>(LossReason::kCrowdedOut)], 0);
  }
}

TEST(NrStory, BuffersThatGrowInOverloadAreCrowdedOut) {
  const std::unique_ptr<NrCell> cell = Must(NrCell::Create(SmallSetup("earliest-deadline").cell));
  cell->KeepStories();
  std::vector<Feedback> feedback;
  std::array<int64_t, 10> level_bytes{};
  for (int slot = 0; slot < 1000; ++slot) {
    NrReport report{.time = SlotsAfter({}, slot, 20)};
    for (DeviceId id = 0; id < level_bytes.size(); ++id) {
      report.channels.Add(id, 15);
      report.buffers.Add(id, level_bytes[id] += 100);
    }
    for (const Feedback& each : feedback) {
      if (SlotsAfter(each.granted_for, 1, 20) == report.time) report.feedback.push_back(each);
    }
    ASSERT_THAT(cell->Schedule(report), IsOk());
    for (const NrGrant& grant : cell->decision().grants) {
      feedback.push_back({grant.device, cell->decision().time, true});
      level_bytes[grant.device] -= std::min<int64_t>(grant.tbs_bits / 8, level_bytes[grant.device]);
    }
  }
  EXPECT_EQ(cell->counts()[DeviceRow{0}].main_reason, LossReason::kCrowdedOut);
}

TEST(NrStory, MakingUpTheShortfallEndsTheLosses) {
  for (const uint32_t bytes : {40, 400, 2000}) {
    LoneDevice device{.snr_db = -20, .packet_bytes = bytes};
    *device.snr_db += device.Play().counts.shortfall.snr_db;
    EXPECT_EQ(device.Play().counts.lost, 0) << bytes << " bytes";
  }
}

TEST(NrStory, InOverloadTheCountsAddUpAndTheGrantsAreUnchanged) {
  const NrScenario scenario{.devices = 300, .frames = 30, .traffic = {.load = 5}};
  ClosedLoop plain(SmallSetup("bms-power"));
  ClosedLoop loop(SmallSetup("bms-power"));
  loop.cell->KeepStories();
  for (ClosedLoop* each : {&plain, &loop}) {
    ASSERT_THAT(each->Play(scenario), IsOk());
    ASSERT_THAT(each->Drain(), IsOk());
  }
  EXPECT_EQ(loop.area, plain.area);

  uint64_t offered = 0;
  uint64_t lost = 0;
  for (DeviceRow row{}; row < loop.cell->devices().size(); ++row) {
    const DeviceStory story = loop.cell->StoryOf(row);
    EXPECT_EQ(story.counts.delivered, loop.delivered[story.device]) << story.device;
    offered += story.offered;
    lost += story.counts.lost;
  }
  EXPECT_EQ(offered, loop.offered_by_cell);
  EXPECT_EQ(lost, loop.lost_by_cell);
  const auto crowded_out = static_cast<size_t>(LossReason::kCrowdedOut);
  EXPECT_GT(loop.cell->counts().cell_losses()[crowded_out], 0.8 * static_cast<double>(lost));
}

}  // namespace
}  // namespace noma
