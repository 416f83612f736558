#include "lib/offline/offline_policies.h"

#include <fstream>
#include <utility>

#include "lib/trace/trace_reader.h"
#include "tests/lib/offline/small_frames.h"

namespace noma {
namespace {

int ProvenOptimumOfCase(const std::string& name) {
  const auto trace = Must(TraceReader::Open(NOMA_TESTS_DIR "/cases/" + name, {{"policy", "opt"}}));
  OfflineScheduler scheduler = Must(OfflineScheduler::Create(trace->config()));
  int served = 0;
  std::vector<SlotReport> reports;
  while (Must(trace->Next(reports.emplace_back()))) {
    if (!reports.back().ends_frame) continue;
    const OfflineFrame frame = Must(scheduler.Schedule(std::exchange(reports, {})));
    EXPECT_TRUE(frame.is_proven_optimal());
    served += frame.result.nsd;
  }
  return served;
}

TEST(OfflineScheduler, OptMatchesTheKnownOptimumOfEveryCase) {
  std::ifstream table(NOMA_TESTS_DIR "/cases/expected.csv");
  std::string line;
  std::getline(table, line);
  ASSERT_EQ(line, "file,frames,bms,opt");
  int cases = 0;
  for (; std::getline(table, line); ++cases) {
    EXPECT_EQ(ProvenOptimumOfCase(line.substr(0, line.find(','))),
              std::stoi(line.substr(line.rfind(',') + 1)))
        << line;
  }
  EXPECT_GE(cases, 7);
}

TEST(OfflineScheduler, GrantsAndChargesAsACellDoes) {
  const std::vector<SlotReport> reports = SmallFrame({{1, {10}}, {2, {100}, 20}, {9, {1}}});
  for (const Charge charge : {Charge::kChoice, Charge::kGrant}) {
    CellConfig config = SmallCell(1, 2);
    config.charge = charge;
    Cell cell = Must(Cell::Create(config));
    ASSERT_THAT(cell.Schedule(reports[0]), IsOk());
    const OfflineFrame frame = ScheduleOffline("opt", config, reports);
    EXPECT_EQ(frame.result.nsd, 2);
    EXPECT_EQ(frame.decisions, std::vector{cell.decision()});
    EXPECT_EQ(frame.result, cell.closed_frames().back());
  }
}

TEST(OfflineScheduler, FollowsTheCellsSettings) {
  // Three devices, heard in slot 0 only, each with 3 dB to spare.
  const std::vector<SlotReport> reports = SmallFrame(std::vector<SmallDevice>(3, {5, {10, 0}}));
  const auto served = [&](const SettingValues& values) {
    CellConfig cell = SmallCell(2, 2);
    EXPECT_THAT(ApplySettings(values, cell), IsOk());
    return ScheduleOffline("opt", cell, reports).result.nsd;
  };
  EXPECT_EQ(served({}), 1);
  EXPECT_EQ(served({{"resource-blocks", "3"}}), 3);
  EXPECT_EQ(served({{"report-hold-slots", "1"}}), 2);
  EXPECT_EQ(served({{"report-hold-slots", "1"}, {"grant-lead-slots", "1"}}), 1);
  EXPECT_EQ(served({{"sinr-margin-db", "4"}}), 0);
  EXPECT_EQ(served({{"max-power-dbm", "19"}}), 0);
}

TEST(OfflineScheduler, RefusesWhatDoesNotFitWithTheReason) {
  EXPECT_THAT(OfflineScheduler::Create({.policy = "zz", .max_group = 3}),
              IsInvalid("only for max_group = 2"));
  EXPECT_THAT(OfflineScheduler::Create({.policy = "bms"}), IsInvalid("policies are zz, opt"));
  EXPECT_THAT(OfflineScheduler::Create(
                  {.policy = "opt", .device_defaults = {.battery_j = 1}, .charge = Charge::kGrant}),
              IsInvalid("change the next frame's powers"));
}

TEST(OfflineScheduler, RefusesAnythingButOneWholeFrame) {
  OfflineScheduler scheduler = Must(OfflineScheduler::Create({.policy = "opt"}));
  EXPECT_THAT(scheduler.Schedule({}), IsInvalid("exactly one frame"));
  EXPECT_THAT(scheduler.Schedule(std::vector<SlotReport>{{.time = {0, 9}}, {.time = {1, 9}}}),
              IsInvalid("exactly one frame"));
  EXPECT_THAT(scheduler.Schedule(std::vector<SlotReport>(1)), IsInvalid("does not end it"));
}

}  // namespace
}  // namespace noma
