// Hands a cell's stored frame results to its watchers.
//
// A watcher is only a cursor: recent results come from a small shared cache and older ones from the
// store. There is no queue for each watcher, so a stalled one costs no memory and delays nobody.
#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "server/cells/dispatcher.h"
#include "server/storage/store.h"

namespace noma {

class FrameFeed : public std::enable_shared_from_this<FrameFeed> {
 public:
  using Result = std::shared_ptr<const v1::FrameResult>;

  class Watcher {
   public:
    virtual ~Watcher() = default;
    // There may be something new. Must not block.
    virtual void Wake() = 0;
  };

  FrameFeed(Store& store, Dispatcher& dispatcher, std::string cell, FrameNumber resumable_from,
            FrameNumber next_frame)
      : store_(store),
        dispatcher_(dispatcher),
        cell_(std::move(cell)),
        resumable_from_(resumable_from),
        cached_from_(next_frame) {}

  void Subscribe(std::shared_ptr<Watcher> watcher);
  void Unsubscribe(const Watcher* watcher);
  bool has_watchers() const { return has_watchers_.load(std::memory_order_relaxed); }
  uint64_t published_count() const { return published_count_; }
  FrameNumber resumable_from() const { return resumable_from_; }

  // The dispatcher's thread then wakes the watchers.
  void Publish(Result result, FrameNumber resumable_from);

  // Ends every watch, now and later, with `reason`.
  void Close(const Status& reason);

  // Whether a watcher at `cursor` can go on.
  Status Check(FrameNumber cursor) const;

  // The first result from `cursor` on, or null if there is none yet.
  StatusOr<Result> Next(FrameNumber cursor) const;

 private:
  void WakeAll(std::unique_lock<std::mutex> lock) const;

  Store& store_;
  Dispatcher& dispatcher_;
  const std::string cell_;
  std::atomic<FrameNumber> resumable_from_;
  std::atomic<bool> has_watchers_ = false;
  std::atomic<uint64_t> published_count_ = 0;

  mutable std::mutex mutex_;
  Status closed_;
  bool is_wake_posted_ = false;
  std::vector<std::shared_ptr<Watcher>> watchers_;
  std::deque<Result> cache_;  // Every published result from cached_from_ on.
  FrameNumber cached_from_;
  size_t cached_devices_ = 0;
};

// `result` with only the devices in `sorted_ids`.
void SelectDevices(const v1::FrameResult& result, std::span<const DeviceId> sorted_ids,
                   v1::FrameResult& selection);

}  // namespace noma
