#include "lib/cell/story.h"

#include "lib/base/random.h"
#include "lib/cell/explanation.h"
#include "tests/lib/paper/reports.h"

namespace noma {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class PaperStory : public testing::Test {
 protected:
  PaperStory() { cell_.KeepStories(); }

  void Start(const CellConfig& config) {
    cell_ = Must(Cell::Create(config));
    cell_.KeepStories();
  }

  DeviceStory Story(DeviceId id) const { return cell_.StoryOf(*cell_.devices().roster().Find(id)); }
  LossReason Reason(DeviceId id) const { return Story(id).counts.main_reason; }
  std::string Words(DeviceId id) const { return Explain(Story(id), cell_.config()); }

  Cell cell_ = Must(Cell::Create(SmallCell()));
};

TEST_F(PaperStory, TellsFourUnservedDevicesApart) {
  // Each needs 0 dB. Devices 4 and 5 cannot share the only slot, and 3 sends 20 dB under full
  // power.
  EndFrame(cell_,
           ReportOf({0, 0}, {PacketOf(1), PacketOf(2), {3, kBits, 3, 10}, PacketOf(4), PacketOf(5)},
                    {{2, -7}, {3, 12}, {4, 1}, {5, 1.5F}}));
  EXPECT_EQ(Reason(1), LossReason::kNoChannelReport);
  EXPECT_EQ(Reason(2), LossReason::kWeakChannel);
  EXPECT_THAT(Words(2), HasSubstr("7.0 dB too low"));
  EXPECT_EQ(Reason(3), LossReason::kLowPower);
  EXPECT_THAT(Words(3), AllOf(HasSubstr("8.0 dB too low"), HasSubstr("to 18.0 dBm")));
  EXPECT_EQ(Reason(4), LossReason::kNone);
  EXPECT_EQ(Reason(5), LossReason::kCrowdedOut);
}

TEST_F(PaperStory, TheShortfallIsThatOfTheBestSlotAndBlock) {
  CellConfig config = SmallCell();
  config.resource_blocks = 2;
  Start(config);
  Granted(
      cell_,
      {.time = {0, 0}, .packets = {PacketOf(1, 2)}, .channels = {{0, {1}, {-9}}, {1, {1}, {-4}}}});
  EXPECT_EQ(Story(1).snr->snr_db, -4);
  Granted(cell_, ReportOf({0, 1}, {}, {{1, -6}}));
  EndFrame(cell_, ReportOf({0, 2}, {}, {{1, 30}}));  // After its deadline.
  EXPECT_EQ(Reason(1), LossReason::kWeakChannel);
  EXPECT_NEAR(Story(1).counts.shortfall.snr_db, 4, 1e-4);
}

TEST_F(PaperStory, AnEmptyBatteryIsNotASilentChoice) {
  CellConfig config = SmallCell();
  config.device_defaults.battery_j = 1;
  Start(config);
  for (FrameNumber frame = 0; frame < 3; ++frame) {
    EndFrame(cell_, ReportOf({frame, 0}, {{1, kBits, 3, 30}, {2, kBits, 3, kSilentDbm}},
                             {{1, 10}, {2, 10}}));
  }
  EXPECT_EQ(Story(1).counts.delivered, 1);
  EXPECT_EQ(Reason(1), LossReason::kEmptyBattery);
  EXPECT_EQ(Reason(2), LossReason::kLowPower);
}

TEST_F(PaperStory, SilenceDoesNotHideAWeakOrMissingChannel) {
  EndFrame(cell_,
           ReportOf({0, 0}, {{1, kBits, 3, kSilentDbm}, {2, kBits, 3, kSilentDbm}}, {{1, -90}}));
  EXPECT_THAT(Words(1), AllOf(HasSubstr("90.0 dB too low"), HasSubstr("RSRP")));
  EXPECT_EQ(Reason(2), LossReason::kNoChannelReport);
}

TEST_F(PaperStory, ABatteryThatPaysForGrantsCanBeTooLowAndNotEmpty) {
  CellConfig config = SmallCell();
  config.charge = Charge::kGrant;
  config.device_defaults.battery_j = 0.2;  // 23 dBm, and the packet needs 27.
  Start(config);
  EndFrame(cell_, ReportOf({0, 0}, {{1, kBits, 3, 30}}, {{1, 3}}));
  EXPECT_EQ(Reason(1), LossReason::kEmptyBattery);
}

TEST_F(PaperStory, TheAdvisedPowerIsOneThatTheRadioHas) {
  CellConfig config = SmallCell();
  config.power_step_db = 3;
  Start(config);
  ASSERT_THAT(cell_.Register(std::array<DeviceId, 1>{2}, {.max_power_dbm = 21}), IsOk());
  EndFrame(cell_, ReportOf({0, 0}, {{1, kBits, 3, 29.8F}, PacketOf(2)}, {{1, 0.5F}, {2, 3}}));
  EXPECT_THAT(Words(1), HasSubstr("to 30.0 dBm"));
  EXPECT_THAT(Words(2), HasSubstr("needs 27.0 dBm, and its max_power_dbm is 21"));
}

TEST_F(PaperStory, AFailureCountsAfterLaterDeliveries) {
  for (FrameNumber frame = 65'530; frame < 65'546; ++frame) {
    EndFrame(cell_, ReportOf({frame, 0}, {PacketOf(1)}, {{1, 10}}));
  }
  Granted(cell_,
          {.time = {65'546, 0}, .feedback = {{1, {65'530, 0}}, {1, {65'540, 0}}, {1, {7, 0}}}});
  EXPECT_EQ(Story(1).counts.lost, 2);
}

TEST_F(PaperStory, ALateFailureTakesItsDeliveryBackOnce) {
  EndFrame(cell_, ReportOf({0, 0}, {PacketOf(1)}, {{1, 10}}));
  EXPECT_EQ(Story(1).counts.delivered, 1);
  const Feedback failure{1, {0, 0}, false};
  Granted(cell_, {.time = {1, 0}, .feedback = {failure, failure}});
  EXPECT_EQ(Story(1).counts.delivered, 0);
  EXPECT_EQ(Story(1).counts.lost, 1);
  EXPECT_THAT(Words(1), HasSubstr("failed to decode (1 of its last 1"));
}

TEST_F(PaperStory, ADeadlineWithinTheGrantLeadIsTooShort) {
  CellConfig config = SmallCell();
  config.grant_lead_slots = 1;
  Start(config);
  EndFrame(cell_, ReportOf({0, 0}, {PacketOf(1, 1), PacketOf(2, 2)}, {{1, 10}, {2, 10}}));
  EXPECT_EQ(Reason(1), LossReason::kShortDeadline);
  EXPECT_EQ(Story(2).counts.max_delay_slots, 1);
}

TEST_F(PaperStory, KeepsTheLastSnrAfterItsReportExpires) {
  Granted(cell_, ReportOf({0, 0}, {}, {{1, 5}, {2, 6}}));
  EXPECT_EQ(Story(1).snr->age_slots, 0);
  Granted(cell_, ReportOf({0, 2}, {}, {{2, 7}}));
  cell_.Remove(std::array<DeviceId, 1>{2});
  Granted(cell_, ReportOf({1, 1}, {PacketOf(3)}));
  EXPECT_EQ(Story(1).snr->snr_db, 5);
  EXPECT_EQ(Story(1).snr->age_slots, 4);
  EXPECT_FALSE(Story(3).snr);
}

TEST_F(PaperStory, NamesTheUsualMistakesOfUnits) {
  EndFrame(cell_, ReportOf({0, 0}, {PacketOf(1), {2, kBits, 3, 0.2F}}, {{1, -90}, {2, 10}}));
  EXPECT_THAT(Words(1), HasSubstr("RSRP"));
  EXPECT_THAT(Words(2), HasSubstr("if 0.2 is in watts, give 23.0"));

  CellConfig config = SmallCell();
  config.rb_bandwidth_hz = 0.18;
  Start(config);
  EndFrame(cell_, ReportOf({0, 0}, {PacketOf(1)}, {{1, 20}}));
  EXPECT_THAT(Words(1), HasSubstr("0.18, which looks like MHz"));
}

TEST_F(PaperStory, TheMainReasonIsTheRecentOne) {
  for (FrameNumber frame = 0; frame < 2300; ++frame) {
    EndFrame(cell_, frame < 2000 ? ReportOf({frame, 0}, {PacketOf(1)})
                                 : ReportOf({frame, 0}, {PacketOf(1)}, {{1, -5}}));
  }
  EXPECT_EQ(Reason(1), LossReason::kWeakChannel);
  EXPECT_EQ(Story(1).counts.lost, 2300);
}

TEST_F(PaperStory, LossesAddUpToTheResultsThroughRemovals) {
  Random random(3);
  int64_t expired = 0;
  for (FrameNumber frame = 0; frame < 200; ++frame) {
    SlotReport report = ReportOf({frame, 0});
    for (DeviceId id = 0; id < 12; ++id) {
      if (random.Uniform() < 0.5) report.packets.push_back(PacketOf(id));
      if (random.Uniform() < 0.2) continue;
      report.channels[0].devices.push_back(id);
      report.channels[0].snr_db.push_back(static_cast<float>(30 * random.Uniform() - 10));
    }
    Granted(cell_, report);
    if (frame % 7 == 0) cell_.Remove(std::array<DeviceId, 1>{frame % 12});
    expired += EndFrame(cell_, ReportOf({frame, 1})).packets_expired();
  }
  int64_t lost = 0;
  for (const uint64_t count : cell_.counts().cell_losses()) lost += static_cast<int64_t>(count);
  EXPECT_EQ(lost, expired);
  for (DeviceRow row{}; row < cell_.devices().size(); ++row) {
    EXPECT_LE(cell_.StoryOf(row).offered, 84);  // Each id is removed every 84 frames.
  }
}

TEST_F(PaperStory, ResultsListAFollowedDeviceUntilItsLastFollowerLeaves) {
  ASSERT_TRUE(cell_.Follow(1) && cell_.Follow(1));
  const auto listed = [this](FrameNumber frame) {
    return EndFrame(cell_, ReportOf({frame, 0}, {PacketOf(1), PacketOf(2)}, {{1, 10}})).devices;
  };
  EXPECT_THAT(listed(0), testing::ElementsAre(DeviceResult{1, kInfinity, Outcome::kServed}));
  cell_.Unfollow(1);
  EXPECT_EQ(listed(1).size(), 1);
  cell_.Unfollow(1);
  EXPECT_EQ(listed(2).size(), 0);
}

}  // namespace
}  // namespace noma
