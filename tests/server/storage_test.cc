#include "lib/paper/policies.h"
#include "lib/simulation/paper_scenario.h"
#include "tests/server/test_server.h"
#include "tests/support/scratch_dir.h"

namespace noma {
namespace {

TEST(Storage, ACellRestartedAfterEveryFrameDecidesAsOneThatNeverStopped) {
  for (const PolicyInfo& policy : Policies()) {
    if (policy.remembers_frames) continue;
    const Scenario scenario{.devices = 20,
                            .slots = 4,
                            .max_group = policy.only_max_group == 0 ? 3 : policy.only_max_group};
    CellConfig config = CellConfigOf(scenario);
    config.policy = policy.name;
    config.frames_per_round = 4;
    config.device_defaults = {.battery_j = 0.2, .max_power_dbm = 19};
    config.charge = Charge::kGrant;
    const ScratchDir folder;
    TestServer(folder.path()).Create("a", config);
    Cell steady = Must(Cell::Create(config));

    std::vector<SlotReport> reports;
    for (int frame = 0; frame < 6; ++frame) {
      TestServer server(folder.path());
      const auto cell = Must(server.cells.Find("a"));
      if (frame > 0) {
        EXPECT_EQ(Must(Send(*cell, reports.back())), steady.decision()) << "a repeat";
      }
      GenerateFrame(scenario, frame, reports);
      for (const SlotReport& report : reports) {
        ASSERT_THAT(steady.Schedule(report), IsOk());
        EXPECT_EQ(Must(Send(*cell, report)), steady.decision()) << policy.name;
      }
    }
  }
}

TEST(Storage, KeepsTheNewestResultsAndSaysWhatIsGone) {
  TestServer server(std::nullopt, {.frames = 3});
  const auto cell = server.Create("a", {});
  // The last two need the top bit of SQLite's signed integers.
  for (const FrameNumber frame : {1UL, 5UL, 6UL, 1UL << 63, kMaxFrame}) {
    ASSERT_THAT(Send(*cell, {.time = {frame, 0}, .ends_frame = true}), IsOk());
  }
  ASSERT_THAT(server.journal.Flush(), IsOk());
  EXPECT_THAT(cell->feed().Next(5), FailsWith(StatusCode::kOutOfRange, "from frame 6"));
  EXPECT_EQ(Must(cell->feed().Next(6))->frame(), 6);
  EXPECT_EQ(Must(cell->feed().Next(7))->frame(), 1UL << 63);
  EXPECT_EQ(Must(cell->feed().Next(kMaxFrame + 1)), nullptr);
}

TEST(Storage, AlwaysKeepsTheLatestResultBecauseItHasTheBatteries) {
  TestServer server(std::nullopt, {.bytes = 1});
  const auto cell = server.Create("a", {});
  for (const FrameNumber frame : {0, 1, 2}) ASSERT_THAT(Send(*cell, {.time = {frame, 9}}), IsOk());
  const v1::CellSnapshot snapshot = Must(server.cells.Export(*Must(server.cells.Find("a"))));
  ASSERT_EQ(snapshot.history_size(), 1);
  EXPECT_EQ(snapshot.history(0).frame(), 2);
}

TEST(Journal, HoldsAChangeThroughFailuresAndBoundsItsBacklog) {
  const auto store = Must(Store::Open(std::nullopt));
  std::atomic<bool> is_broken = true;
  std::atomic<int> commits = 0;
  Journal journal(*store, /*max_backlog_bytes=*/1000);
  journal.Post({.write =
                    [&](Store::Writer& writer) {
                      NOMA_RETURN_IF_ERROR(writer.PutCell("a", {}));
                      return is_broken ? absl::UnavailableError("disk is full") : OkStatus();
                    },
                .on_commit = [&] { ++commits; },
                .bytes = 2000});
  EXPECT_THAT(journal.Flush(), FailsWith(StatusCode::kUnavailable, "disk is full"));
  EXPECT_THAT(journal.CheckBacklog(), FailsWith(StatusCode::kUnavailable, "disk is full"));
  EXPECT_THAT(Must(store->CellIds()), testing::IsEmpty());
  is_broken = false;
  EXPECT_THAT(journal.Flush(), IsOk());
  EXPECT_THAT(journal.CheckBacklog(), IsOk());
  EXPECT_THAT(Must(store->CellIds()), testing::ElementsAre("a"));
  EXPECT_EQ(commits, 1);
}

TEST(Journal, ABacklogDoesNotSwellTheWriteAheadLog) {
  const ScratchDir dir;
  const auto store = Must(Store::Open(dir.path()));
  std::atomic<bool> is_stalled = true;
  uintmax_t most_log_bytes = 0;
  Journal journal(*store, /*max_backlog_bytes=*/64 << 20);
  journal.Post({.write = [&](Store::Writer& writer) {
    return is_stalled ? absl::UnavailableError("stalled") : writer.PutCell("a", {});
  }});
  v1::StoredDevice device;
  device.set_owner(std::string(40'000, 'x'));
  for (int id = 0; id < 200; ++id) {  // 8 MB in all.
    device.set_device_id(id);
    journal.Post(
        {.write = [device](Store::Writer& writer) { return writer.PutDevice("a", device); },
         .on_commit =
             [&] {
               most_log_bytes =
                   std::max(most_log_bytes, std::filesystem::file_size(dir.path() / "noma.db-wal"));
             },
         .bytes = 40'000});
  }
  EXPECT_THAT(journal.Flush(), FailsWith(StatusCode::kUnavailable, "stalled"));
  is_stalled = false;
  EXPECT_THAT(journal.Flush(), IsOk());
  EXPECT_EQ(Must(store->Load("a", Store::History::kAll)).devices_size(), 200);
  EXPECT_LT(most_log_bytes, 3 << 20);
}

}  // namespace
}  // namespace noma
