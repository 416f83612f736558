#include "lib/paper/cell.h"

#include <cmath>

#include "tests/lib/paper/reports.h"

namespace noma {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

TEST(Cell, GrantsInDecodingOrderWithTheExpectedSinr) {
  Cell cell = Must(Cell::Create(SmallCell()));
  EXPECT_THAT(Granted(cell, ReportOf({0, 0}, {PacketOf(1), PacketOf(2)}, {{1, 10}, {2, 20}})),
              ElementsAre(2, 1));
  EXPECT_NEAR(cell.decision().grants[0].sinr_db, 10 * std::log10(100.0 / 11), 1e-5);
  EXPECT_NEAR(cell.decision().grants[1].sinr_db, 10, 1e-5);
}

TEST(Cell, ServesAPacketOnceAndNeverAtItsDeadline) {
  Cell cell = Must(Cell::Create(SmallCell()));
  EXPECT_THAT(Granted(cell, ReportOf({0, 0}, {PacketOf(1), PacketOf(2, 1)}, {{1, 10}, {2, -5}})),
              ElementsAre(1));
  EXPECT_THAT(Granted(cell, ReportOf({0, 1}, {}, {{1, 10}, {2, 30}})), IsEmpty());
  const FrameResult result = EndFrame(cell, ReportOf({0, 2}));
  EXPECT_EQ(result.nsd, 1);
  EXPECT_EQ(result.packets_expired(), 1);
  EXPECT_EQ(result.devices_without_choice, 2);
}

TEST(Cell, GivesEachResourceBlockItsOwnChannelAndGroup) {
  CellConfig config = SmallCell();
  config.resource_blocks = 2;
  config.max_group = 1;
  Cell cell = Must(Cell::Create(config));
  SlotReport report = ReportOf({0, 0}, {PacketOf(1), PacketOf(2)}, {{1, 10}, {2, 20}});
  report.channels.insert(report.channels.begin(), {.rb = 0, .devices = {1}, .snr_db = {-10}});
  EXPECT_THAT(Granted(cell, report), ElementsAre(2, 1));
  EXPECT_EQ(cell.decision().grants[1].rb, 1);
}

TEST(Cell, HoldsAReportForTheSetNumberOfSlotsAcrossFrames) {
  CellConfig config = SmallCell();
  config.report_hold_slots = 2;
  Cell cell = Must(Cell::Create(config));
  Granted(cell, ReportOf({0, 1}, {}, {{1, 10}, {2, 20}}));
  EXPECT_THAT(Granted(cell, ReportOf({1, 0}, {PacketOf(1)})), ElementsAre(1));
  EXPECT_THAT(Granted(cell, ReportOf({1, 1}, {PacketOf(2)})), IsEmpty());
}

TEST(Cell, HeldReportsOutliveAnUpdateAndARemoval) {
  CellConfig config = SmallCell();
  config.report_hold_slots = 100;
  Cell cell = Must(Cell::Create(config));
  Granted(cell, ReportOf({0, 0}, {}, {{1, 10}, {2, 20}, {3, 30}}));
  config.policy = "bms-deadline";
  ASSERT_THAT(cell.Update(config), IsOk());
  EXPECT_EQ(cell.Remove(std::vector<DeviceId>{1}), 1);
  EXPECT_THAT(Granted(cell, ReportOf({1, 0}, {PacketOf(1), PacketOf(2)})), ElementsAre(2));
  EXPECT_EQ(cell.decision().grants[0].sinr_db, 20);
}

TEST(Cell, ForgetsAReportAtOnceByDefault) {
  Cell cell = Must(Cell::Create(SmallCell()));
  Granted(cell, ReportOf({0, 0}, {}, {{1, 10}}));
  EXPECT_THAT(Granted(cell, ReportOf({0, 1}, {PacketOf(1)})), IsEmpty());
}

TEST(Cell, AGrantLeadNamesALaterSlotAndHonoursDeadlinesThere) {
  CellConfig config = SmallCell();
  config.grant_lead_slots = 1;
  Cell cell = Must(Cell::Create(config));
  EXPECT_THAT(Granted(cell, ReportOf({0, 0}, {PacketOf(1, 1), PacketOf(2, 2)}, {{1, 10}, {2, 20}})),
              ElementsAre(2));
  EXPECT_EQ(cell.decision().time, (SlotTime{0, 1}));
  EXPECT_THAT(Granted(cell, ReportOf({0, 2}, {PacketOf(3)}, {{3, 10}})), IsEmpty());
  EXPECT_EQ(cell.decision().time, (SlotTime{1, 0}));
}

TEST(Cell, AMarginIsDemandedOnTopOfTheNeed) {
  CellConfig config = SmallCell();
  config.sinr_margin_db = 3;
  Cell cell = Must(Cell::Create(config));
  EXPECT_THAT(Granted(cell, ReportOf({0, 0}, {PacketOf(1)}, {{1, 2.9}})), IsEmpty());
  EXPECT_THAT(Granted(cell, ReportOf({0, 1}, {}, {{1, 3}})), ElementsAre(1));
}

TEST(Cell, AFailedPacketWaitsAgain) {
  Cell cell = Must(Cell::Create(SmallCell()));
  Granted(cell, ReportOf({0, 0}, {PacketOf(1), PacketOf(2, 1)}, {{1, 10}, {2, 20}}));
  SlotReport report = ReportOf({0, 1}, {}, {{1, 10}, {2, 20}});
  report.feedback = {
      {1, {0, 0}, false}, {1, {0, 0}, false}, {2, {0, 0}, false}, {9, {0, 0}, false}};
  EXPECT_THAT(Granted(cell, report), ElementsAre(1));
  const FrameResult result = EndFrame(cell, ReportOf({0, 2}));
  EXPECT_EQ(result.nsd, 1);
  EXPECT_EQ(result.failed_grants, 2);
  EXPECT_DOUBLE_EQ(result.energy_j, 3);  // Device 2 had no time to try again, and did not pay to.

  report = ReportOf({1, 0});
  report.feedback = {{1, {0, 1}, false}};
  EXPECT_EQ(EndFrame(cell, report).late_failed_grants, 1);
}

TEST(Cell, CountsSkippedSlotsAndFramesHoweverMany) {
  Cell cell = Must(Cell::Create(SmallCell()));
  Granted(cell, ReportOf({5, 1}));
  Granted(cell, ReportOf({kMaxFrame, 2}));
  ASSERT_EQ(cell.closed_frames().size(), 2);
  EXPECT_EQ(cell.closed_frames()[0].skipped_slots, 2);
  EXPECT_EQ(cell.closed_frames()[0].skipped_frames, 0);
  EXPECT_EQ(cell.closed_frames()[1].skipped_frames, kMaxFrame - 6);
}

TEST(Cell, RepeatsItsLastDecisionAndRefusesAnOlderSlot) {
  Cell cell = Must(Cell::Create(SmallCell()));
  const SlotReport report = ReportOf({0, 1}, {PacketOf(1)}, {{1, 10}});
  Granted(cell, report);
  EXPECT_THAT(Granted(cell, report), ElementsAre(1));
  EXPECT_TRUE(cell.was_repeat());
  EXPECT_THAT(cell.Schedule(ReportOf({0, 0})), FailsWith(StatusCode::kFailedPrecondition, "older"));
  EXPECT_DOUBLE_EQ(EndFrame(cell, ReportOf({0, 2})).energy_j, 1);
}

TEST(Cell, RefusesMoreOfAFrameThatEndedEarly) {
  Cell cell = Must(Cell::Create(SmallCell()));
  EndFrame(cell, ReportOf({0, 0}));
  EXPECT_THAT(cell.Schedule(ReportOf({0, 1})),
              FailsWith(StatusCode::kFailedPrecondition, "has ended"));
}

TEST(Cell, ARefusedReportChangesNothing) {
  Cell cell = Must(Cell::Create(SmallCell(), {.devices = 3}));
  Granted(cell, ReportOf({0, 0}, {PacketOf(1)}));
  EXPECT_THAT(cell.Schedule(ReportOf({0, 1}, {PacketOf(1)}, {{2, 0}})),
              IsInvalid("already had its one packet"));
  EXPECT_THAT(cell.Schedule(ReportOf({1, 0}, {}, {{2, 0}, {2, 0}})),
              IsInvalid("device 2 is listed twice"));
  EXPECT_THAT(cell.Schedule(ReportOf({1, 0}, {}, {{2, NAN}})),
              IsInvalid("snr_db[0] (device 2) is nan"));
  EXPECT_THAT(cell.Schedule(ReportOf({1, 0}, {}, {{2, 0}, {3, 0}, {4, 0}})),
              FailsWith(StatusCode::kResourceExhausted, "3 devices"));
  EXPECT_EQ(cell.devices().roster().size(), 1);
  EXPECT_THAT(Granted(cell, ReportOf({0, 1}, {}, {{5, 0}, {1, 10}})), ElementsAre(1));
}

TEST(Cell, AnUpdateWaitsForTheNextFrame) {
  CellConfig config = SmallCell();
  Cell cell = Must(Cell::Create(config));
  Granted(cell, ReportOf({0, 0}));
  config.max_group = 1;
  ASSERT_THAT(cell.Update(config), IsOk());
  EXPECT_EQ(Granted(cell, ReportOf({0, 1}, {PacketOf(1), PacketOf(2)}, {{1, 10}, {2, 20}})).size(),
            2);
  EXPECT_EQ(Granted(cell, ReportOf({1, 0}, {PacketOf(1), PacketOf(2)}, {{1, 10}, {2, 20}})).size(),
            1);
  config.frames_per_round = 5;
  EXPECT_THAT(cell.Update(config), IsInvalid("frames_per_round is 5"));
}

}  // namespace
}  // namespace noma
