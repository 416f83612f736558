#include "server/cells/frame_feed.h"

#include <algorithm>
#include <utility>

#include "proto/cpp/convert.h"

namespace noma {
namespace {

constexpr size_t kMaxCachedResults = 64;
constexpr size_t kMaxCachedDevices = 200'000;

}  // namespace

void FrameFeed::Subscribe(std::shared_ptr<Watcher> watcher) {
  const std::lock_guard lock(mutex_);
  watchers_.push_back(std::move(watcher));
  has_watchers_ = true;
}

void FrameFeed::Unsubscribe(const Watcher* watcher) {
  const std::lock_guard lock(mutex_);
  std::erase_if(watchers_, [&](const auto& other) { return other.get() == watcher; });
  has_watchers_ = !watchers_.empty();
}

void FrameFeed::Publish(Result result, FrameNumber resumable_from) {
  const std::lock_guard lock(mutex_);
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
    std::unique_lock own_lock(self->mutex_);
    self->is_wake_posted_ = false;
    self->WakeAll(std::move(own_lock));
  });
}

void FrameFeed::Close(const Status& reason) {
  std::unique_lock lock(mutex_);
  closed_ = reason;
  WakeAll(std::move(lock));
}

void FrameFeed::WakeAll(std::unique_lock<std::mutex> lock) const {
  const std::vector<std::shared_ptr<Watcher>> watchers = watchers_;
  lock.unlock();  // They call back.
  for (const auto& watcher : watchers) watcher->Wake();
}

Status FrameFeed::Check(FrameNumber cursor) const {
  const std::lock_guard lock(mutex_);
  NOMA_RETURN_IF_ERROR(closed_);
  return cursor < resumable_from_ ? LeftHistory(cursor, resumable_from_) : OkStatus();
}

StatusOr<FrameFeed::Result> FrameFeed::Next(FrameNumber cursor) const {
  {
    const std::lock_guard lock(mutex_);
    NOMA_RETURN_IF_ERROR(closed_);
    if (cursor >= cached_from_) {
      const auto next =
          std::partition_point(cache_.begin(), cache_.end(),
                               [&](const Result& result) { return result->frame() < cursor; });
      return next == cache_.end() ? nullptr : *next;
    }
  }
  StatusOr<Result> stored = store_.FirstResultFrom(cell_, cursor);
  const std::lock_guard lock(mutex_);
  NOMA_RETURN_IF_ERROR(closed_);  // Meanwhile the id may have passed to a new cell.
  return stored;
}

void SelectDevices(const v1::FrameResult& result, std::span<const DeviceId> sorted_ids,
                   v1::FrameResult& selection) {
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
