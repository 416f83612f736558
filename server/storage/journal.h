// Writes changes to the store on a thread of its own, in the order posted, many to a transaction.
//
// If a write fails nothing is dropped: the journal turns unhealthy and tries again until it works.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <thread>

#include "server/storage/mailbox.h"
#include "server/storage/store.h"

namespace noma {

struct Change {
  // May run again after a failed transaction.
  std::function<Status(Store::Writer&)> write;
  // Runs once, on the journal's thread, when the change is safe.
  std::function<void()> on_commit;
  // About how much memory it holds while it waits.
  size_t bytes = 0;
  std::string cell;
  // Then the cell's earlier changes need not be written, and this one goes ahead of other cells'.
  bool deletes_cell = false;
};

class Journal {
 public:
  Journal(Store& store, size_t max_backlog_bytes);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  // Takes no lock. The change is written within 50 ms, or at once after Hurry.
  void Post(Change change);
  void Hurry() const { mailbox_.Ring(); }

  // Waits until all that was posted before is committed, or an attempt at that has failed.
  Status Flush();

  // UNAVAILABLE, with the cause, while writes fail.
  Status Health() const;

  // How long the oldest change of the latest write waited or, if that hangs or fails, has waited.
  std::chrono::duration<double> Lag() const;

  // UNAVAILABLE while too much is waiting. Takes no lock otherwise.
  Status CheckBacklog() const;

 private:
  using Clock = std::chrono::steady_clock;
  struct Entry {
    Change change;
    Clock::time_point posted;
  };

  void Run();
  Status CommitDeletions(std::vector<Entry>& entries);
  Status Commit(std::vector<Entry>& entries);
  Status CommitTogether(std::span<const Entry> entries);

  Store& store_;
  const size_t max_backlog_bytes_;

  Mailbox<Entry> mailbox_;
  std::atomic<size_t> backlog_bytes_ = 0;

  mutable std::mutex mutex_;
  std::condition_variable passed_;
  uint64_t passes_begun_ = 0;
  uint64_t passes_ended_ = 0;
  Status health_;
  std::optional<Clock::time_point> oldest_uncommitted_;
  Clock::duration last_lag_{};
  bool is_stopping_ = false;

  std::thread thread_;
};

}  // namespace noma
