// Delivers a cell's stored frame results to its watchers. Thread-safe.
//
// Each watcher has only a cursor, the next frame that it wants. Recent results come from a small
// shared cache and older ones from the store. With no queue for each watcher, a stalled one uses no
// extra memory and delays no other.
#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "lib/base/mutex.h"
#include "server/cells/dispatcher.h"
#include "server/storage/store.h"

namespace noma {

class FrameFeed : public std::enable_shared_from_this<FrameFeed> {
 public:
  using Result = std::shared_ptr<const v1::FrameResult>;

  class Watcher {
   public:
    virtual ~Watcher() = default;
    // Called when there may be a new result, or the feed has closed. It must not wait for its
    // client, because one thread wakes all watchers.
    virtual void Wake() = 0;
  };

  FrameFeed(Store& store, Dispatcher& dispatcher, std::string cell, FrameNumber resumable_from,
            FrameNumber next_frame)
      : store_(store),
        dispatcher_(dispatcher),
        cell_(std::move(cell)),
        resumable_from_(resumable_from),
        cached_from_(next_frame) {}

  void Subscribe(std::shared_ptr<Watcher> watcher) ABSL_LOCKS_EXCLUDED(mutex_);
  void Unsubscribe(const Watcher* watcher) ABSL_LOCKS_EXCLUDED(mutex_);
  bool has_watchers() const { return has_watchers_.load(std::memory_order_relaxed); }
  uint64_t published_count() const { return published_count_; }
  FrameNumber resumable_from() const { return resumable_from_; }

  // Adds a committed result, and has the dispatcher's thread wake the watchers. Results must come
  // in order of frame.
  void Publish(Result result, FrameNumber resumable_from) ABSL_LOCKS_EXCLUDED(mutex_);

  // Ends every current and future watch with the error `reason`.
  void Close(const Status& reason) ABSL_LOCKS_EXCLUDED(mutex_);

  // Returns an error if the feed is closed, or the frame `cursor` has been trimmed from the
  // history.
  Status CheckCursor(FrameNumber cursor) const ABSL_LOCKS_EXCLUDED(mutex_);

  // Returns the first result at or after frame `cursor`, or null if there is none yet.
  StatusOr<Result> Next(FrameNumber cursor) const ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  void WakeWatchers() const ABSL_LOCKS_EXCLUDED(mutex_);

  Store& store_;
  Dispatcher& dispatcher_;
  const std::string cell_;
  std::atomic<FrameNumber> resumable_from_;
  std::atomic<bool> has_watchers_ = false;
  std::atomic<uint64_t> published_count_ = 0;

  mutable Mutex mutex_;
  Status closed_ ABSL_GUARDED_BY(mutex_);
  bool is_wake_posted_ ABSL_GUARDED_BY(mutex_) = false;
  std::vector<std::shared_ptr<Watcher>> watchers_ ABSL_GUARDED_BY(mutex_);
  // Every published result from cached_from_ on.
  std::deque<Result> cache_ ABSL_GUARDED_BY(mutex_);
  FrameNumber cached_from_ ABSL_GUARDED_BY(mutex_);
  size_t cached_devices_ ABSL_GUARDED_BY(mutex_) = 0;
};

// Copies `result` to `selection`, keeping only the devices in `sorted_ids`.
void SelectDevices(const v1::FrameResult& result, std::span<const DeviceId> sorted_ids,
                   v1::FrameResult& selection);

}  // namespace noma
