#include "server/cells/frame_feed.h"

#include <algorithm>
#include <utility>

#include "lib/base/check.h"
#include "proto/cpp/convert.h"

namespace noma {
namespace {

constexpr size_t kMaxCachedResults = 64;
constexpr size_t kMaxCachedDevices = 200'000;

}  // namespace

void FrameFeed::Subscribe(std::shared_ptr<Watcher> watcher) {
  const MutexLock lock(mutex_);
  watchers_.push_back(std::move(watcher));
  has_watchers_ = true;
}

void FrameFeed::Unsubscribe(const Watcher* watcher) {
  const MutexLock lock(mutex_);
  std::erase_if(watchers_, [&](const auto& other) { return other.get() == watcher; });
  has_watchers_ = !watchers_.empty();
}

void FrameFeed::Publish(Result result, FrameNumber resumable_from) {
  const MutexLock lock(mutex_);
  NOMA_DCHECK(result->frame() >= (cache_.empty() ? cached_from_ : cache_.back()->frame() + 1));
  resumable_from_ = resumable_from;
  ++published_count_;
  cached_devices_ += result->devices().device_ids_size();
  cache_.push_back(std::move(result));
  const size_t max_results = watchers_.empty() ? 0 : kMaxCachedResults;
  while (cache_.size() > max_results ||
         (cache_.size() > 1 && cached_devices_ > kMaxCachedDevices)) {
    cached_from_ = cache_.front()->frame() + 1;
    cached_devices_ -= cache_.front()->devices().device_ids_size();
    cache_.pop_front();
  }
  if (watchers_.empty() || std::exchange(is_wake_posted_, true)) return;
  dispatcher_.Post([self = shared_from_this()] {
    {
      const MutexLock own_lock(self->mutex_);
      self->is_wake_posted_ = false;
    }
    self->WakeWatchers();
  });
}

void FrameFeed::Close(const Status& reason) {
  NOMA_DCHECK(!reason.ok());
  {
    const MutexLock lock(mutex_);
    closed_ = reason;
  }
  WakeWatchers();
}

void FrameFeed::WakeWatchers() const {
  std::vector<std::shared_ptr<Watcher>> watchers;
  {
    const MutexLock lock(mutex_);
    watchers = watchers_;
  }
  // Without the lock, because a watcher calls Next or Unsubscribe from Wake.
  for (const auto& watcher : watchers) watcher->Wake();
}

Status FrameFeed::CheckCursor(FrameNumber cursor) const {
  const MutexLock lock(mutex_);
  NOMA_RETURN_IF_ERROR(closed_);
  return cursor < resumable_from_ ? FrameTrimmedError(cursor, resumable_from_) : OkStatus();
}

StatusOr<FrameFeed::Result> FrameFeed::Next(FrameNumber cursor) const {
  {
    const MutexLock lock(mutex_);
    NOMA_RETURN_IF_ERROR(closed_);
    if (cursor >= cached_from_) {
      const auto next =
          std::partition_point(cache_.begin(), cache_.end(),
                               [&](const Result& result) { return result->frame() < cursor; });
      return next == cache_.end() ? nullptr : *next;
    }
  }
  StatusOr<Result> stored = store_.FirstResultFrom(cell_, cursor);
  const MutexLock lock(mutex_);
  NOMA_RETURN_IF_ERROR(closed_);  // The cell may have been deleted, and its id reused.
  return stored;
}

void SelectDevices(const v1::FrameResult& result, std::span<const DeviceId> sorted_ids,
                   v1::FrameResult& selection) {
  NOMA_DCHECK(std::ranges::is_sorted(sorted_ids));
  CopyTotals(result, selection);
  const v1::DeviceResults& all = result.devices();
  auto position = all.device_ids().begin();
  for (const DeviceId id : sorted_ids) {
    const auto end = all.device_ids().end();
    if (position != end && *position != id) position = std::lower_bound(position, end, id);
    if (position == end || *position != id) continue;
    const int i = static_cast<int>(position++ - all.device_ids().begin());
    v1::DeviceResults& selected = *selection.mutable_devices();
    selected.add_device_ids(id);
    selected.add_outcomes(all.outcomes(i));
    selected.add_battery_j(all.battery_j(i));
    selected.add_choice_applied(all.choice_applied(i));
  }
}

}  // namespace noma
