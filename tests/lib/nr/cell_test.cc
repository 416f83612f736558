#include "lib/nr/cell.h"

#include <malloc.h>

#include <array>
#include <cstdlib>

#include "lib/base/random.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

// One PRB at a high SNR: a block holds up to 111 bytes.
CellConfig OnePrb() {
  CellConfig config = NrCellConfig({.prbs = 1});
  config.policy = "earliest-deadline";
  config.grant_lead_slots = 4;
  return config;
}

class NrCellTest : public testing::Test {
 protected:
  void Start(const CellConfig& config) { cell_ = Must(NrCell::Create(config)); }

  // `slot` is counted across frames. Device 1 is at 40 dB.
  const std::vector<NrGrant>& Send(int slot, NrReport report = {}) {
    report.time = SlotsAfter({}, slot, 20);
    report.channels.Add(1, 40);
    EXPECT_THAT(cell_->Schedule(report), IsOk());
    return cell_->decision().grants;
  }

  static NrReport Arrival(uint32_t bytes) { return {.arrivals = {{1}, {bytes}}}; }
  static NrReport Level(uint32_t bytes) { return {.buffers = {{1}, {bytes}}}; }
  static NrReport Crc(int slot, bool decoded) {
    return {.feedback = {{1, SlotsAfter({}, slot, 20), decoded}}};
  }

  FrameResult EndFrame(int frame) {
    Send(20 * frame + 19);
    return cell_->closed_frames().back();
  }

  std::unique_ptr<NrCell> cell_ = Must(NrCell::Create(OnePrb()));
};

TEST_F(NrCellTest, GrantsALargePacketOnAnIdleCarrierAtOnce) {
  Start(NrCellConfig());
  ASSERT_THAT(cell_->Schedule({.arrivals = {{7}, {200}}, .channels = {{7}, {25}}}), IsOk());
  ASSERT_THAT(cell_->decision().grants, SizeIs(1));
  EXPECT_GE(cell_->decision().grants[0].tbs_bits, 1600);
}

TEST_F(NrCellTest, TheLeadCrossesFramesAndOnlyUplinkSlotsGetGrants) {
  CellConfig config = OnePrb();
  config.nr->tdd_pattern = "DDDDDDU";  // Slots 6, 13, 20, 27.
  Start(config);
  EXPECT_THAT(Send(15, Arrival(32)), IsEmpty());
  EXPECT_THAT(Send(16), SizeIs(1));
  EXPECT_EQ(cell_->decision().time, (SlotTime{1, 0}));
}

TEST_F(NrCellTest, SegmentsAPacketAndDeliversItWithItsLastBlock) {
  EXPECT_THAT(Send(0, Arrival(150)), SizeIs(1));
  EXPECT_THAT(Send(1), SizeIs(1));
  EXPECT_THAT(Send(2), IsEmpty());
  Send(8, Crc(5, true));
  EXPECT_THAT(cell_->delay_slots(), IsEmpty());
  Send(9, Crc(4, true));
  EXPECT_THAT(cell_->delay_slots(), ElementsAre(5));
  const FrameResult result = EndFrame(0);
  EXPECT_EQ(result.nsd, 1);
  EXPECT_EQ(result.nr->packets_delivered, 1);
  EXPECT_EQ(result.nr->decoded_bytes, 150);
}

TEST_F(NrCellTest, ConcatenatesPacketsAndFillsPaddingWithLaterArrivals) {
  ASSERT_EQ(Send(0, {.arrivals = {{1, 1}, {16, 16}}})[0].tbs_bits, 272);
  EXPECT_THAT(Send(1, Arrival(2)), IsEmpty());
  Send(8, Crc(4, true));
  EXPECT_THAT(cell_->delay_slots(), ElementsAre(4, 4, 3));
}

TEST_F(NrCellTest, RepeatsAFailedBlockInItsProcessUntilTheLimit) {
  const NrGrant first = Send(0, Arrival(32))[0];
  for (int transmission = 1; transmission < 4; ++transmission) {
    const auto& grants = Send(8 * transmission, Crc(8 * transmission - 4, false));
    ASSERT_THAT(grants, SizeIs(1));
    EXPECT_EQ(grants[0].transmission, transmission);
    EXPECT_EQ(grants[0].harq_id, first.harq_id);
    EXPECT_EQ(grants[0].tbs_bits, first.tbs_bits);
  }
  EXPECT_THAT(Send(32, Crc(28, false)), IsEmpty());
  EXPECT_EQ(EndFrame(1).nr->packets_lost, 1);
}

TEST_F(NrCellTest, SixteenProcessesWaitForFeedbackUntilTheyTimeOut) {
  CellConfig config = OnePrb();
  config.nr->feedback_timeout_slots = 30;
  Start(config);
  int grants = std::ssize(Send(0, Arrival(100'000)));
  for (int slot = 1; slot < 34; ++slot) grants += std::ssize(Send(slot));
  EXPECT_EQ(grants, 16);
  EXPECT_THAT(Send(34), SizeIs(1));
  Send(35, Crc(4, true));
  const FrameResult result = EndFrame(1);
  EXPECT_EQ(result.nr->ignored_feedback, 1);
  EXPECT_EQ(result.nr->feedback_timeouts, 6);
}

TEST_F(NrCellTest, ABlockIsNotRepeatedForAPacketThatATimeoutHasJustLost) {
  CellConfig config = OnePrb();
  config.nr->feedback_timeout_slots = 10;
  Start(config);
  ASSERT_THAT(Send(0, Arrival(150)), SizeIs(1));
  ASSERT_THAT(Send(1), SizeIs(1));
  EXPECT_THAT(Send(14, Crc(5, false)), IsEmpty());
  EXPECT_EQ(EndFrame(0).nr->packets_lost, 1);
}

TEST_F(NrCellTest, CountsAndIgnoresRepeatedAndUnknownFeedback) {
  Send(0, Arrival(32));
  Send(8, {.feedback = {
               {1, {0, 4}, true}, {1, {0, 4}, false}, {99, {0, 4}, false}, {1, {0, 3}, false}}});
  EXPECT_THAT(Send(9, Crc(4, false)), IsEmpty());
  const FrameResult result = EndFrame(0);
  EXPECT_EQ(result.nr->ignored_feedback, 4);
  EXPECT_EQ(result.failed_grants, 0);
  EXPECT_EQ(cell_->devices().size(), 1);
}

TEST_F(NrCellTest, ALevelIsNotCountedAgainAndOnlyItsGrowthIsNew) {
  EXPECT_THAT(Send(0, Level(34)), SizeIs(1));
  EXPECT_THAT(Send(3, Level(34)), IsEmpty()) << "its grant is still to come";
  EXPECT_THAT(Send(4, Level(20)), SizeIs(1)) << "that grant has been sent";
  for (int slot = 5; slot < 19; ++slot) EXPECT_THAT(Send(slot), IsEmpty());
  EXPECT_EQ(EndFrame(0).packets_offered, 2);
}

TEST_F(NrCellTest, ALowerLevelTakesBackWhatWasNotGranted) {
  Send(0, Level(5000));
  EXPECT_THAT(Send(1, Level(0)), IsEmpty());
}

TEST_F(NrCellTest, ADevicesOwnBudgetAlsoHoldsForWhatIsQueued) {
  Send(0, Arrival(5000));
  const std::array<DeviceUpdate, 1> shorter = {{{1, {.delay_budget_slots = 10}}}};
  ASSERT_THAT(cell_->UpdateDevices(shorter), IsOk());
  EXPECT_THAT(Send(5), SizeIs(1));
  EXPECT_THAT(Send(6), IsEmpty());
  EXPECT_THAT(Send(7, {.updates = {{.device = 1, .reset = true}}}), SizeIs(1));
}

TEST_F(NrCellTest, AFailureBehindAFailedMemberLeavesTheOffsetUnchanged) {
  CellConfig config = OnePrb();
  config.policy = "bms-power";
  Start(config);
  const auto grants = Send(0, {.arrivals = {{1, 2}, {32, 32}}, .channels = {{2}, {15}}});
  ASSERT_THAT(grants, SizeIs(2));
  Send(8, {.feedback = {{grants[1].device, {0, 4}, false}, {grants[0].device, {0, 4}, false}}});
  const auto offset_of = [&](const NrGrant& grant) {
    return cell_->StateOf(*cell_->devices().roster().Find(grant.device)).snr_offset_db;
  };
  EXPECT_LT(offset_of(grants[0]), 0);
  EXPECT_EQ(offset_of(grants[1]), 0);
}

TEST_F(NrCellTest, AChoiceHoldsForTheFrameOfTheGrantAndSpendsOnlyItsLevel) {
  CellConfig config = OnePrb();
  config.frames_per_round = 3;
  Start(config);
  const std::array<DeviceId, 1> device = {1};
  ASSERT_THAT(cell_->Register(device, {.battery_j = 1.5e-4}),
              IsOk());  // 100 mW for a slot a level.
  ASSERT_THAT(cell_->Choose({0, 3, {1}, {0, 1, 2}}), IsOk());
  std::vector<std::pair<SlotTime, float>> sent;
  std::vector<double> batteries_j;
  for (int slot = 0; slot < 56; ++slot) {
    for (const NrGrant& grant : Send(slot, slot == 0 ? Arrival(5000) : NrReport())) {
      sent.emplace_back(cell_->decision().time, std::round(grant.power_dbm));
    }
    for (const FrameResult& result : cell_->closed_frames())
      batteries_j.push_back(result.devices[0].battery_j);
  }
  EXPECT_THAT(sent, ElementsAre(std::pair(SlotTime{1, 0}, 20), std::pair(SlotTime{2, 0}, 23)));
  EXPECT_THAT(batteries_j, ElementsAre(1.5e-4, testing::DoubleNear(1e-4, 1e-8)));
}

TEST_F(NrCellTest, ARetransmissionLeavesTheFramesLevelToNewData) {
  CellConfig config = OnePrb();
  config.frames_per_round = 3;
  Start(config);
  ASSERT_THAT(cell_->Register(std::array<DeviceId, 1>{1}, {.battery_j = 1.5e-4}), IsOk());
  ASSERT_THAT(cell_->Choose({0, 3, {1}, {1, 1, 0}}), IsOk());
  ASSERT_THAT(Send(8, Arrival(5000)), SizeIs(1));
  EXPECT_EQ(Send(16, Crc(12, false)).at(0).transmission, 1);
  EXPECT_EQ(Send(17).at(0).transmission, 0);
}

TEST_F(NrCellTest, BlocksThatFailTogetherLeadToTheShortestPause) {
  CellConfig config = OnePrb();
  config.grant_lead_slots = 8;
  config.nr->max_transmissions = 1;
  config.nr->delay_budget_slots = 1000;
  Start(config);
  std::vector<int> granted_at;
  for (int slot = 0; slot < 70; ++slot) {
    NrReport report = slot == 0 ? Arrival(50'000) : NrReport();
    if (std::ranges::count(granted_at, slot - 8) > 0) report = Crc(slot, false);
    if (!Send(slot, report).empty()) granted_at.push_back(slot);
  }
  // The last block in flight fails at 17. The probes fail at 25 and 41, for back-offs of 8 and 16.
  EXPECT_THAT(granted_at, ElementsAre(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 17, 33, 57));
}

TEST_F(NrCellTest, WhatAnUnreachableDeviceLosesIsNoOverload) {
  Send(0, {.arrivals = {{9}, {10'000}}});  // It has no SNR.
  for (int slot = 1; slot < 100; ++slot) Send(slot);
  const auto& grants = Send(100, {.arrivals = {{1, 2}, {100, 100}},
                                  .channels = {{2}, {35}},
                                  .updates = {{2, {.delay_budget_slots = 5}}}});
  ASSERT_THAT(grants, SizeIs(1));
  EXPECT_EQ(grants[0].device, 2);  // In overload, the stronger device would go first.
}

TEST_F(NrCellTest, RefusesALeadThatOutlastsADevicesOwnBudget) {
  Send(0, {.updates = {{1, {.delay_budget_slots = 6}}}});
  CellConfig config = OnePrb();
  config.grant_lead_slots = 6;
  EXPECT_THAT(cell_->Update(config).message(),
              testing::HasSubstr("with that grant lead, device 1"));
}

TEST_F(NrCellTest, ARefusedReportChangesNothing) {
  const NrGrant granted = Send(5, Arrival(32))[0];
  const auto refusal = [&](NrReport report) {
    if (report.time == SlotTime{}) report.time = {0, 6};
    report.arrivals.Add(50, 10);
    return cell_->Schedule(report);
  };
  EXPECT_THAT(refusal({.time = {0, 20}}), IsInvalid("slot is 20"));
  EXPECT_THAT(refusal({.time = {0, 4}}), FailsWith(StatusCode::kFailedPrecondition, "older"));
  EXPECT_THAT(refusal({.arrivals = {{3}, {0}}}), IsInvalid("arrivals: bytes[0] (device 3) is 0"));
  EXPECT_THAT(refusal({.buffers = {{3, 3}, {1, 2}}}),
              IsInvalid("buffers: device 3 is listed twice"));
  EXPECT_THAT(refusal({.channels = {{3}, {NAN}}}), IsInvalid("channels: snr_db[0]"));
  EXPECT_THAT(refusal({.feedback = {{1, {0, 9}, true}}}), IsInvalid("lies after the report"));
  EXPECT_THAT(refusal({.updates = {{3, {.weight = 0}}}}), IsInvalid("weight is 0"));
  EXPECT_EQ(cell_->devices().roster().size(), 1);
  EXPECT_THAT(Send(5), ElementsAre(granted));
  EXPECT_TRUE(cell_->was_repeat());
}

TEST_F(NrCellTest, AJumpToTheLastFrameEndsWhatWasOpen) {
  Send(0, Arrival(500));
  ASSERT_THAT(cell_->Schedule({.time = {kMaxFrame, 19}}), IsOk());
  ASSERT_THAT(cell_->closed_frames(), SizeIs(2));
  EXPECT_EQ(cell_->closed_frames()[1].nr->packets_lost, 1);
  EXPECT_EQ(cell_->decision().time, (SlotTime{kMaxFrame + 1, 3}));
}

TEST(NrCell, RefusesAnImpossibleConfigurationAndSaysWhatToChange) {
  const auto refusal = [](const NrConfig& nr, int max_group = 2, int lead = 0) {
    return NrCell::Create({.max_group = max_group, .grant_lead_slots = lead, .nr = nr}).status();
  };
  EXPECT_THAT(refusal({.tdd_pattern = "DDDS"}), IsInvalid("add a U"));
  EXPECT_THAT(refusal({.tdd_pattern = "DDXU"}), IsInvalid("the letters D, S and U"));
  EXPECT_THAT(refusal({.subcarrier_spacing_khz = 45}), IsInvalid("15, 30, 60 or 120"));
  EXPECT_THAT(refusal({}, 5), IsInvalid("set nr.dmrs_symbols to 2"));
  EXPECT_THAT(refusal({.mcs_table = 2, .min_mcs = 28}), IsInvalid("nr.min_mcs is 28"));
  EXPECT_THAT(refusal({.delay_budget_slots = 4}, 2, 4), IsInvalid("above grant_lead_slots"));
}

// NOMA_TEST_SLOTS=10000000 makes this the long run.
TEST(NrCell, MemoryStaysFlatWhileDevicesComeAndGo) {
  const char* const wanted = std::getenv("NOMA_TEST_SLOTS");
  const int64_t slots = wanted != nullptr ? std::stoll(wanted) : 40'000;
  CellConfig config = OnePrb();
  config.policy = "bms-power";
  config.device_defaults.battery_j = 1;
  const auto cell = Must(NrCell::Create(config));
  const auto heap_bytes = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  Random random(1);
  size_t early_bytes = 0;
  NrReport report;
  std::array<NrDecision, 4> decisions;  // Each is sent four slots after it is made.
  for (int64_t slot = 0; slot < slots; ++slot) {
    report.Reset(SlotsAfter({}, slot, 20));
    const DeviceId oldest = slot / 10;
    if (slot % 10 == 0) cell->Remove(std::array{oldest - 1});
    const DeviceId device = oldest + random.Between(0, 50);
    report.channels.Add(device, static_cast<float>(random.Uniform(-20, 40)));
    (random.Chance(0.5) ? report.arrivals : report.buffers).Add(device, random.Between(1, 100));
    for (const NrGrant& grant : decisions[slot % 4].grants) {
      if (random.Chance(0.9))
        report.feedback.push_back({grant.device, report.time, random.Chance(0.7)});
    }
    ASSERT_TRUE(cell->Schedule(report).ok());
    decisions[slot % 4] = cell->decision();
    if (slot == slots / 4) early_bytes = heap_bytes();
  }
  RecordProperty("early_bytes", static_cast<int>(early_bytes));
  RecordProperty("late_bytes", static_cast<int>(heap_bytes()));
  EXPECT_LE(heap_bytes(), early_bytes + 64 * 1024);
  EXPECT_LE(cell->devices().size(), 51);
}

}  // namespace
}  // namespace noma
