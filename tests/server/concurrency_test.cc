// Runs every kind of caller concurrently. These tests also run under ThreadSanitizer.
#include <thread>

#include "lib/base/mutex.h"
#include "lib/simulation/paper_scenario.h"
#include "lib/trace/trace_reader.h"
#include "tests/server/test_server.h"
#include "tests/support/scratch_dir.h"

namespace noma {
namespace {

constexpr int kFrames = 150;
const Scenario kBusy{.devices = 10, .slots = 3};

// Reads the feed as the gRPC watch does, on whichever thread wakes it.
class FrameCounter final : public FrameFeed::Watcher {
 public:
  explicit FrameCounter(FrameFeed& feed) : feed_(feed) {}

  void Wake() override {
    const MutexLock lock(mutex_);
    for (auto next = feed_.Next(count_); next.ok() && *next != nullptr; next = feed_.Next(count_)) {
      EXPECT_EQ((*next)->frame(), count_++);
    }
  }

  FrameNumber count() {
    const MutexLock lock(mutex_);
    return count_;
  }

 private:
  FrameFeed& feed_;
  Mutex mutex_;
  FrameNumber count_ ABSL_GUARDED_BY(mutex_) = 0;
};

void DriveInStepWithAgent(HostedCell& cell) {
  std::vector<SlotReport> reports;
  v1::AwaitChoicesRequest wait;
  wait.set_min_devices(1);
  wait.set_timeout_seconds(60);
  for (int frame = 0; frame < kFrames; ++frame) {
    wait.set_frame(frame);
    ASSERT_TRUE(Must(cell.AwaitChoices(wait)).ready());
    GenerateFrame(kBusy, frame, reports);
    for (const SlotReport& report : reports) ASSERT_THAT(Send(cell, report), IsOk());
  }
}

void ChooseEveryFrame(HostedCell& cell) {
  v1::RegisterDevicesRequest registration;
  registration.add_device_ids(0);
  ASSERT_THAT(cell.Register("agent", registration), IsOk());
  v1::ChoosePowersRequest choice;
  choice.set_frame_count(1);
  choice.add_device_ids(0);
  choice.add_levels(1);
  while (choice.first_frame() < kFrames) {
    const StatusOr<int> late_frames = cell.Choose("agent", choice);
    if (absl::IsOutOfRange(late_frames.status())) continue;  // Too far ahead of the RAN.
    ASSERT_EQ(Must(late_frames), 0);
    choice.set_first_frame(choice.first_frame() + 1);
  }
}

TEST(Concurrency, RansAgentsWatchersAndAnOperatorDoNotDisturbEachOther) {
  TestServer server;
  std::vector<std::shared_ptr<FrameCounter>> counters;
  {
    std::vector<std::jthread> threads;
    for (const char* id : {"a", "b"}) {
      const auto cell = server.Create(id, CellConfigOf(kBusy));
      threads.emplace_back([cell] { DriveInStepWithAgent(*cell); });
      threads.emplace_back([cell] { ChooseEveryFrame(*cell); });
    }
    for (int i = 0; i < 20; ++i) {
      const auto doomed = server.Create("doomed", CellConfigOf(kBusy));
      const std::jthread ran([doomed] {
        for (FrameNumber frame = 0; frame < 1000 && Send(*doomed, {.time = {frame, 2}}).ok();)
          ++frame;
      });
      FrameFeed& feed = Must(server.cells.Find(i % 2 == 0 ? "a" : "b"))->feed();
      feed.Subscribe(counters.emplace_back(std::make_shared<FrameCounter>(feed)));
      counters.back()->Wake();
      EXPECT_THAT(server.cells.Export(*Must(server.cells.Find("a"))), IsOk());
      EXPECT_FALSE(server.metrics.registry()->Collect().empty());
      EXPECT_THAT(server.cells.Delete(*Must(server.cells.Find("doomed"))), IsOk());
    }
  }
  ASSERT_THAT(server.journal.Flush(), IsOk());
  server.dispatcher.Flush();
  for (const auto& counter : counters) EXPECT_EQ(counter->count(), kFrames);
}

TEST(Concurrency, AnNrCellIsDrivenWhileItsDevicesAreUpdatedAndRemoved) {
  TestServer server;
  const auto cell = server.Create("nr", NrCellConfig({.prbs = 4}));
  const auto counter = std::make_shared<FrameCounter>(cell->feed());
  cell->feed().Subscribe(counter);
  {
    const std::jthread agent([cell] {
      v1::UpdateDevicesRequest update;
      update.mutable_settings()->add_device_ids(1);
      update.mutable_settings()->add_weights(2);
      v1::RemoveDevicesRequest removal;
      removal.add_device_ids(1);
      for (int i = 0; i < 30; ++i) {
        EXPECT_THAT(cell->UpdateDevices(update), IsOk());
        EXPECT_THAT(cell->Remove(removal), IsOk());
      }
    });
    v1::NrSlotReport report;
    v1::NrSlotDecision decision;
    for (int slot = 0; slot < 20 * kFrames; ++slot) {
      const auto device = static_cast<DeviceId>(slot % 3);
      ToProto({.time = SlotsAfter({}, slot, 20),
               .arrivals = {{device}, {32}},
               .channels = {{device}, {20}}},
              report);
      ASSERT_THAT(cell->Schedule(nullptr, report, decision), IsOk());
    }
  }
  ASSERT_THAT(server.journal.Flush(), IsOk());
  server.dispatcher.Flush();
  EXPECT_EQ(counter->count(), kFrames);
}

TEST(Concurrency, CellsRecordedAtOnceEachGetAllTheirReportsInOrder) {
  const ScratchDir folder;
  {
    const auto recorder = Must(Recorder::Create({.directory = folder.path()}));
    const auto record = [&](const std::string& cell) {
      const auto recording = recorder->Start(cell, {});
      for (FrameNumber frame = 0; frame < kFrames; ++frame)
        recorder->Record(recording, SlotReport{.time = {frame, 0}});
    };
    const std::jthread other(record, "a");
    record("b");
  }
  for (const char* name : {"a-1.csv", "b-1.csv"}) {
    const auto reader = Must(TraceReader::Open(folder.path() / name));
    FrameNumber count = 0;
    for (SlotReport report; Must(reader->Next(report));) EXPECT_EQ(report.time.frame, count++);
    EXPECT_EQ(count, kFrames);
  }
}

}  // namespace
}  // namespace noma
