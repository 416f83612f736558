// A cell of either kind as the server runs it: behind its own lock, with one driver at a time,
// journalled, measured and watched.
//
// A change is applied and posted to the journal under the lock, so the store sees changes in the
// order that the cell did. Waiting for the commit happens after the lock is released. Thread-safe.
#pragma once

#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "noma/v1/scheduler.pb.h"
#include "server/cells/cell_kind.h"
#include "server/cells/cell_warnings.h"
#include "server/cells/decision_log.h"
#include "server/cells/frame_feed.h"
#include "server/cells/metrics.h"
#include "server/cells/owners.h"
#include "server/cells/result_urgency.h"
#include "server/storage/journal.h"
#include "server/storage/recorder.h"

namespace noma {

// What all cells share.
struct CellServices {
  Store& store;
  Journal& journal;
  Dispatcher& dispatcher;
  ServerMetrics& metrics;
  Recorder* recorder = nullptr;
  std::chrono::duration<double> driver_timeout = std::chrono::seconds(10);
};

class HostedCell {
 public:
  // Tells one slot stream from another. Null for a unary call.
  using Driver = const void*;

  // `cell` was restored from `snapshot`.
  HostedCell(std::string id, std::unique_ptr<CellKind> cell, const v1::CellSnapshot& snapshot,
             const CellServices& services);

  const std::string& id() const { return id_; }
  const std::string& uid() const { return uid_; }
  FrameFeed& feed() const { return *feed_; }
  v1::Cell Describe() const;
  CellConfig next_config() const;

  Status Update(const v1::UpdateCellRequest& request);
  StatusOr<DeviceConfig> Register(const AgentName& agent,
                                  const v1::RegisterDevicesRequest& request);
  StatusOr<int> Choose(const AgentName& agent, const v1::ChoosePowersRequest& request);
  StatusOr<int> Remove(const v1::RemoveDevicesRequest& request);
  Status UpdateDevices(const v1::UpdateDevicesRequest& request);
  StatusOr<v1::AwaitChoicesResponse> AwaitChoices(
      const v1::AwaitChoicesRequest& request,
      const std::function<bool()>& is_abandoned = [] { return false; });

  Status Schedule(Driver driver, const v1::SlotReport& report, v1::SlotDecision& decision);
  Status Schedule(Driver driver, const v1::NrSlotReport& report, v1::NrSlotDecision& decision);
  void Release(Driver driver);

  // Returns the watch's first frame. Pair a success with EndWatch.
  StatusOr<FrameNumber> BeginWatch(const AgentName& agent, const v1::WatchFramesRequest& request);
  void EndWatch(bool named_devices);
  // Makes frame results list the devices. Give Unfollow what this returns.
  std::vector<DeviceId> Follow(std::span<const DeviceId> ids);
  void Unfollow(std::span<const DeviceId> ids);

  Status ListDevices(const AgentName& agent, const v1::ListDevicesRequest& request,
                     v1::ListDevicesResponse& response);
  Status ListDecisions(const v1::ListDecisionsRequest& request,
                       v1::ListDecisionsResponse& response);

  // From now on every call, and every open watch and wait, ends with `reason`.
  void Close(const Status& reason);

 private:
  using Clock = std::chrono::steady_clock;

  // The cell as `Kind`, or FAILED_PRECONDITION.
  template <typename Kind>
  StatusOr<Kind*> As() const;

  template <typename Kind, typename ReportMessage, typename DecisionMessage>
  Status ScheduleAs(Driver driver, const ReportMessage& report, DecisionMessage& decision);
  Status CheckDriver(Driver driver, Clock::time_point now) const;

  // Calls `step` with each number below `steps`. It holds the lock for a turn of a few steps at a
  // time, and only takes it when no slot has it.
  template <typename Step>
  Status BetweenSlots(size_t steps, size_t steps_per_turn, Step step);

  // Runs `change` under the lock, then waits until what it posted is stored.
  Status ChangeDurably(const std::function<Status()>& change);
  void Post(Change change);
  void PostDevices(std::span<const DeviceId> ids);
  void PostResult(const FrameResult& result);
  void PostWarning(CellWarnings::Text text);
  void StartRecording();

  const std::string id_;
  const std::string uid_;
  const CellServices services_;
  const std::shared_ptr<FrameFeed> feed_;

  mutable std::mutex mutex_;
  std::condition_variable choices_changed_;
  Status closed_;
  const std::unique_ptr<CellKind> cell_;
  Owners owners_;
  std::optional<CellMetrics> metrics_;  // Until closed.
  uint32_t journalled_devices_;         // The roster's rows below this are in the journal.
  Driver driver_ = nullptr;
  Clock::time_point driver_heard_;
  uint64_t posted_results_ = 0;
  ResultUrgency urgency_;
  std::shared_ptr<Recorder::Recording> recording_;
  bool is_new_recording_ = false;
  std::optional<Change> unposted_progress_;  // Only while a call changes the cell.
  DecisionLog decisions_;
  CellWarnings warnings_;  // Under the present configuration.
};

}  // namespace noma
