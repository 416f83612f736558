// Wraps a cell of either kind with what the server needs: a lock, a lease for one slot stream (the
// driver) at a time, journalling, metrics and watchers.
//
// A change is applied and posted to the journal under the lock, so the store sees changes in the
// order that the cell did. Waiting for the commit happens after the lock is released. Thread-safe.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "lib/base/mutex.h"
#include "noma/v1/scheduler.pb.h"
#include "server/cells/cell_kind.h"
#include "server/cells/cell_warnings.h"
#include "server/cells/decision_log.h"
#include "server/cells/frame_feed.h"
#include "server/cells/metrics.h"
#include "server/cells/owners.h"
#include "server/cells/result_urgency.h"
#include "server/defaults.h"
#include "server/storage/journal.h"
#include "server/storage/recorder.h"

namespace noma {

// The server-wide objects and settings that every cell uses.
struct CellServices {
  Store& store;
  Journal& journal;
  Dispatcher& dispatcher;
  ServerMetrics& metrics;
  Recorder* recorder = nullptr;
  std::chrono::duration<double> driver_timeout{kDefaultDriverTimeoutSeconds};
};

class HostedCell {
 public:
  // Identifies a slot stream. Null for a unary call, which takes no lease.
  using Driver = const void*;

  // `cell` must have been restored from `snapshot`.
  HostedCell(std::string id, std::unique_ptr<CellKind> cell, const v1::CellSnapshot& snapshot,
             const CellServices& services);

  const std::string& id() const { return id_; }
  const std::string& uid() const { return uid_; }
  FrameFeed& feed() const { return *feed_; }
  v1::Cell Describe() const ABSL_LOCKS_EXCLUDED(mutex_);
  CellConfig next_config() const ABSL_LOCKS_EXCLUDED(mutex_);

  Status Update(const v1::UpdateCellRequest& request) ABSL_LOCKS_EXCLUDED(mutex_);
  StatusOr<DeviceConfig> Register(const AgentName& agent, const v1::RegisterDevicesRequest& request)
      ABSL_LOCKS_EXCLUDED(mutex_);
  StatusOr<int> Choose(const AgentName& agent, const v1::ChoosePowersRequest& request)
      ABSL_LOCKS_EXCLUDED(mutex_);
  StatusOr<int> Remove(const v1::RemoveDevicesRequest& request) ABSL_LOCKS_EXCLUDED(mutex_);
  Status UpdateDevices(const v1::UpdateDevicesRequest& request) ABSL_LOCKS_EXCLUDED(mutex_);
  StatusOr<v1::AwaitChoicesResponse> AwaitChoices(
      const v1::AwaitChoicesRequest& request,
      const std::function<bool()>& is_cancelled = [] { return false; }) ABSL_LOCKS_EXCLUDED(mutex_);

  Status Schedule(Driver driver, const v1::SlotReport& report, v1::SlotDecision& decision)
      ABSL_LOCKS_EXCLUDED(mutex_);
  Status Schedule(Driver driver, const v1::NrSlotReport& report, v1::NrSlotDecision& decision)
      ABSL_LOCKS_EXCLUDED(mutex_);
  void ReleaseDriver(Driver driver) ABSL_LOCKS_EXCLUDED(mutex_);

  // Returns the watch's first frame. If it succeeds, call EndWatch when the watch ends.
  StatusOr<FrameNumber> BeginWatch(const AgentName& agent, const v1::WatchFramesRequest& request)
      ABSL_LOCKS_EXCLUDED(mutex_);
  void EndWatch(bool named_devices) ABSL_LOCKS_EXCLUDED(mutex_);
  // Includes these devices in later frame results. Pass the returned ids to Unfollow afterwards.
  std::vector<DeviceId> Follow(std::span<const DeviceId> ids) ABSL_LOCKS_EXCLUDED(mutex_);
  void Unfollow(std::span<const DeviceId> ids) ABSL_LOCKS_EXCLUDED(mutex_);

  Status ListDevices(const AgentName& agent, const v1::ListDevicesRequest& request,
                     v1::ListDevicesResponse& response) ABSL_LOCKS_EXCLUDED(mutex_);
  Status ListDecisions(const v1::ListDecisionsRequest& request, v1::ListDecisionsResponse& response)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // Fails every open watch and wait, and every later call that can fail, with the error `reason`.
  void Close(const Status& reason) ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  using Clock = std::chrono::steady_clock;

  // Returns the cell as `Kind`, or FAILED_PRECONDITION if it is the other kind.
  template <typename Kind>
  StatusOr<Kind*> As() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  template <typename Kind, typename ReportMessage, typename DecisionMessage>
  Status ScheduleAs(Driver driver, const ReportMessage& report, DecisionMessage& decision)
      ABSL_LOCKS_EXCLUDED(mutex_);
  Status CheckDriver(Driver driver, Clock::time_point now) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  // Calls `step(i)` under the lock for each i below `steps`. It releases the lock after every
  // `batch_size` steps, so that a slot waits for one batch at most.
  template <typename Step>
  Status ForEachBetweenSlots(size_t steps, size_t batch_size, Step step)
      ABSL_LOCKS_EXCLUDED(mutex_);
  void LockByPolling() ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex_);

  // Runs `change` under the lock, then waits until the writes that it posted are committed.
  Status ChangeDurably(const std::function<Status()>& change) ABSL_LOCKS_EXCLUDED(mutex_);
  void Post(Change change) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void PostDevices(std::span<const DeviceId> ids) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void PostResult(const FrameResult& result) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void PostWarning(CellWarnings::Text text) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void StartRecording() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const std::string id_;
  const std::string uid_;
  const CellServices services_;
  const std::shared_ptr<FrameFeed> feed_;

  mutable Mutex mutex_;
  CondVar choices_changed_;
  Status closed_ ABSL_GUARDED_BY(mutex_);
  const std::unique_ptr<CellKind> cell_ ABSL_PT_GUARDED_BY(mutex_);
  Owners owners_ ABSL_GUARDED_BY(mutex_);
  std::optional<CellMetrics> metrics_ ABSL_GUARDED_BY(mutex_);  // Empty once the cell is closed.
  // The rows below this number have been posted to the journal.
  uint32_t journalled_devices_ ABSL_GUARDED_BY(mutex_);
  Driver driver_ ABSL_GUARDED_BY(mutex_) = nullptr;
  Clock::time_point last_report_time_ ABSL_GUARDED_BY(mutex_);
  uint64_t posted_results_ ABSL_GUARDED_BY(mutex_) = 0;
  ResultUrgency urgency_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<Recorder::Recording> recording_ ABSL_GUARDED_BY(mutex_);
  bool is_new_recording_ ABSL_GUARDED_BY(mutex_) = false;
  // Set only during ChangeDurably.
  std::optional<Change> unposted_progress_ ABSL_GUARDED_BY(mutex_);
  DecisionLog decisions_ ABSL_GUARDED_BY(mutex_);
  CellWarnings warnings_ ABSL_GUARDED_BY(mutex_);  // Reset when the configuration changes.
};

}  // namespace noma
