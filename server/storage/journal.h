// Writes changes to the store on its own thread, in the order posted, in batches. Thread-safe.
//
// If a write fails, no change is dropped: Health reports the error, and the journal retries until
// the write succeeds.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <thread>

#include "lib/base/mutex.h"
#include "server/storage/mpsc_queue.h"
#include "server/storage/store.h"

namespace noma {

struct Change {
  // Runs inside a transaction, and again if that transaction fails.
  std::function<Status(Store::Writer&)> write;
  // Runs once, on the journal's thread, after the commit.
  std::function<void()> on_commit;
  // Its approximate memory, which counts towards the backlog.
  size_t bytes = 0;
  std::string cell;
  // If writes are failing, a deletion drops the cell's earlier changes and is committed before
  // other cells' changes.
  bool deletes_cell = false;
};

class Journal {
 public:
  Journal(Store& store, size_t max_backlog_bytes);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  // Post is lock-free. The change is committed within 50 ms, or immediately after RequestCommit.
  void Post(Change change);
  void RequestCommit() const { queue_.Notify(); }

  // Waits until every change posted before this call is committed, or an attempt to commit it has
  // failed.
  Status Flush() ABSL_LOCKS_EXCLUDED(mutex_);

  // Returns UNAVAILABLE, with the cause, while writes fail.
  Status Health() const ABSL_LOCKS_EXCLUDED(mutex_);

  // How long the oldest change of the last commit waited. While a commit is running or failing, how
  // long its oldest change has waited so far.
  std::chrono::duration<double> Lag() const ABSL_LOCKS_EXCLUDED(mutex_);

  // Returns UNAVAILABLE while the backlog is over its limit. Lock-free when it returns OK.
  Status CheckBacklog() const ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  using Clock = std::chrono::steady_clock;
  struct Entry {
    Change change;
    Clock::time_point posted;
  };

  void Run() ABSL_LOCKS_EXCLUDED(mutex_);
  Status CommitDeletions(std::vector<Entry>& entries);
  Status Commit(std::vector<Entry>& entries);
  Status CommitTogether(std::span<const Entry> entries);

  Store& store_;
  const size_t max_backlog_bytes_;

  MpscQueue<Entry> queue_;
  std::atomic<size_t> backlog_bytes_ = 0;

  mutable Mutex mutex_;
  CondVar pass_ended_;
  uint64_t passes_begun_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t passes_ended_ ABSL_GUARDED_BY(mutex_) = 0;
  Status health_ ABSL_GUARDED_BY(mutex_);
  std::optional<Clock::time_point> oldest_uncommitted_ ABSL_GUARDED_BY(mutex_);
  Clock::duration last_lag_ ABSL_GUARDED_BY(mutex_){};
  bool is_stopping_ ABSL_GUARDED_BY(mutex_) = false;

  std::thread thread_;
};

}  // namespace noma
