// The calls of HostedCell that read many devices or decisions, and must not delay a slot.
#include <thread>

#include "lib/base/check.h"
#include "lib/base/text.h"
#include "server/cells/device_page.h"
#include "server/cells/hosted_cell.h"

namespace noma {
namespace {

// A batch of either size holds the lock for a few microseconds.
constexpr size_t kKeysPerBatch = 512;
constexpr size_t kLookupsPerBatch = 32;

constexpr std::chrono::microseconds kLockPause(20);
constexpr int kDefaultDecisions = 100;

}  // namespace

// A thread blocked on the mutex would turn each slot's unlock into a system call, so this polls,
// and blocks only after many failures.
void HostedCell::LockByPolling() {
  constexpr int kMaxAttempts = 200;
  for (int attempt = 0; attempt < kMaxAttempts; ++attempt) {
    if (mutex_.TryLock()) return;
    std::this_thread::sleep_for(kLockPause);
  }
  mutex_.Lock();
}

template <typename Step>
Status HostedCell::ForEachBetweenSlots(size_t steps, size_t batch_size, Step step) {
  NOMA_DCHECK(batch_size > 0);
  for (size_t done = 0; done < steps;) {
    if (done > 0) std::this_thread::sleep_for(kLockPause);  // So that a slot can take the lock.
    LockByPolling();
    const MutexLock lock(mutex_, std::adopt_lock);
    NOMA_RETURN_IF_ERROR(closed_);
    for (const size_t end = std::min(done + batch_size, steps); done < end; ++done) step(done);
  }
  return OkStatus();
}

Status HostedCell::ListDevices(const AgentName& agent, const v1::ListDevicesRequest& request,
                               v1::ListDevicesResponse& response) {
  NOMA_ASSIGN_OR_RETURN(const DevicePage page, DevicePage::Of(request));
  if (agent && request.device_ids().empty()) {
    return absl::PermissionDeniedError("an agent's token must name its own devices in device_ids");
  }
  CellConfig config;
  ByLossReason<uint64_t> cell_losses{};
  size_t rows = 0;
  NOMA_RETURN_IF_ERROR(
      ForEachBetweenSlots(1, 1, [&](size_t /*step*/) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
        config = cell_->config();
        cell_losses = cell_->counts().cell_losses();
        rows = cell_->devices().size();
      }));

  std::vector<DeviceKey> keys;
  const auto add_key = [&](DeviceRow row) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    keys.push_back(page.KeyOf(cell_->devices().roster().ids()[row], cell_->counts()[row].lost));
  };
  if (request.device_ids().empty()) {
    keys.reserve(rows);
    // Scan from the last row down. Removal moves rows to lower numbers, so this order misses none.
    NOMA_RETURN_IF_ERROR(ForEachBetweenSlots(
        rows, kKeysPerBatch, [&](size_t step) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
          if (const size_t row = rows - 1 - step; row < cell_->devices().size()) {
            add_key(static_cast<DeviceRow>(row));
          }
        }));
  } else {
    std::vector<DeviceId> named(request.device_ids().begin(), request.device_ids().end());
    std::ranges::sort(named);
    named.erase(std::unique(named.begin(), named.end()), named.end());
    keys.reserve(named.size());
    Status allowed;
    NOMA_RETURN_IF_ERROR(ForEachBetweenSlots(
        named.size(), kLookupsPerBatch, [&](size_t i) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
          if (allowed.ok())
            allowed = owners_.Check(agent, {&named[i], 1}, Owners::Unowned::kRefused);
          if (const std::optional<DeviceRow> row = cell_->devices().roster().Find(named[i]))
            add_key(*row);
        }));
    NOMA_RETURN_IF_ERROR(allowed);
  }
  response.set_device_count(static_cast<int>(keys.size()));

  const std::vector<DeviceId> ids = page.Select(std::move(keys), response);
  std::vector<DeviceStory> stories;
  stories.reserve(ids.size());
  NOMA_RETURN_IF_ERROR(ForEachBetweenSlots(
      ids.size(), kLookupsPerBatch, [&](size_t i) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
        if (const std::optional<DeviceRow> row = cell_->devices().roster().Find(ids[i])) {
          stories.push_back(cell_->StoryOf(*row));
        }
      }));
  page.Write(std::move(stories), config, cell_losses, response);
  return OkStatus();
}

Status HostedCell::ListDecisions(const v1::ListDecisionsRequest& request,
                                 v1::ListDecisionsResponse& response) {
  NOMA_RETURN_IF_ERROR(CheckRange("limit", request.limit(), 0, INT32_MAX));
  const uint64_t limit = request.limit() == 0 ? kDefaultDecisions : request.limit();
  uint64_t first = 0;
  uint64_t end = 0;
  NOMA_RETURN_IF_ERROR(
      ForEachBetweenSlots(1, 1, [&](size_t /*step*/) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
        end = decisions_.end();
        first = end - std::min(limit, end - decisions_.begin());
      }));
  // Copy the newest first: if the cell overwrites entries meanwhile, only the oldest are lost.
  std::vector<LoggedDecision> decisions;
  decisions.reserve(end - first);
  NOMA_RETURN_IF_ERROR(
      ForEachBetweenSlots(end - first, 1, [&](size_t step) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
        const uint64_t number = end - 1 - step;
        if (number >= decisions_.begin()) decisions.push_back(decisions_[number]);
      }));
  for (size_t i = decisions.size(); i-- > 0;) *response.add_decisions() = ToProto(decisions[i]);
  return OkStatus();
}

std::vector<DeviceId> HostedCell::Follow(std::span<const DeviceId> ids) {
  std::vector<DeviceId> followed;
  const auto follow = [&](size_t i) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (cell_->Follow(ids[i])) followed.push_back(ids[i]);
  };
  // If the cell is closed, the watch gets that error from the feed.
  ForEachBetweenSlots(ids.size(), kKeysPerBatch, follow).IgnoreError();
  return followed;
}

void HostedCell::Unfollow(std::span<const DeviceId> ids) {
  const auto unfollow = [&](size_t i)
                            ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { cell_->Unfollow(ids[i]); };
  ForEachBetweenSlots(ids.size(), kKeysPerBatch, unfollow).IgnoreError();
}

}  // namespace noma
