#include "server/storage/journal.h"

#include <pthread.h>

#include <set>
#include <utility>

#include <spdlog/spdlog.h>

#include "lib/base/check.h"
#include "server/thread_scheduling.h"

namespace noma {
namespace {

constexpr std::chrono::milliseconds kCommitInterval(50);
constexpr std::chrono::milliseconds kRetryPause(200);
constexpr size_t kEntryOverheadBytes = 512;
// The write-ahead log must hold a whole transaction, so committing a large backlog in one would
// need twice its size on disk.
constexpr size_t kMaxTransactionBytes = 512 << 10;

}  // namespace

Journal::Journal(Store& store, size_t max_backlog_bytes)
    : store_(store), max_backlog_bytes_(max_backlog_bytes), thread_([this] { Run(); }) {}

Journal::~Journal() {
  {
    const MutexLock lock(mutex_);
    is_stopping_ = true;
  }
  RequestCommit();
  thread_.join();
}

void Journal::Post(Change change) {
  NOMA_DCHECK(change.write != nullptr);
  NOMA_DCHECK(!change.deletes_cell || !change.cell.empty());
  change.bytes += kEntryOverheadBytes;
  backlog_bytes_ += change.bytes;
  queue_.Push({std::move(change), Clock::now()});
}

Status Journal::Flush() {
  NOMA_DCHECK(std::this_thread::get_id() != thread_.get_id());  // It would wait for itself.
  const MutexLock lock(mutex_);
  const uint64_t next_pass = passes_begun_ + 1;
  RequestCommit();
  while (passes_ended_ < next_pass) pass_ended_.Wait(mutex_);
  return health_;
}

Status Journal::Health() const {
  const MutexLock lock(mutex_);
  return health_;
}

std::chrono::duration<double> Journal::Lag() const {
  const MutexLock lock(mutex_);
  return oldest_uncommitted_ ? Clock::now() - *oldest_uncommitted_ : last_lag_;
}

Status Journal::CheckBacklog() const {
  if (backlog_bytes_.load(std::memory_order_relaxed) <= max_backlog_bytes_) return OkStatus();
  const Status health = Health();
  return Error(StatusCode::kUnavailable, "over {} MiB of results wait to be stored: {}",
               max_backlog_bytes_ >> 20, health.ok() ? "the disk is too slow" : MessageOf(health));
}

void Journal::Run() {
  pthread_setname_np(pthread_self(), "noma-journal");
  UseBatchScheduling();
  std::vector<Entry> entries;
  for (bool is_last = false; !is_last;) {
    queue_.WaitForNotify(kCommitInterval);
    {
      const MutexLock lock(mutex_);
      ++passes_begun_;
      is_last = is_stopping_;
      queue_.PopAll(entries);
      oldest_uncommitted_ = entries.empty() ? Clock::now() : entries.front().posted;
    }
    Status status = Commit(entries);
    // Deleting a cell is how a full disk is freed, so deletions bypass the writes that failed.
    if (!status.ok() && CommitDeletions(entries).ok()) status = Commit(entries);
    if (status.ok() != Health().ok()) {
      status.ok() ? spdlog::info("storage works again, and has caught up")
                  : spdlog::error("{}", MessageOf(status));
    }

    {
      const MutexLock lock(mutex_);
      health_ = status;
      if (status.ok()) last_lag_ = Clock::now() - *std::exchange(oldest_uncommitted_, std::nullopt);
      ++passes_ended_;
    }
    pass_ended_.NotifyAll();
    store_.Reclaim();
    if (!status.ok() && !is_last) std::this_thread::sleep_for(kRetryPause);
  }
}

// Commits the cell deletions in `entries`, and drops the changes that they make obsolete. Returns
// NOT_FOUND if there is no deletion.
Status Journal::CommitDeletions(std::vector<Entry>& entries) {
  std::set<std::string> cells;
  std::vector<Entry> deletions;
  std::vector<Entry> others;
  std::ranges::reverse(entries);  // A deletion makes only earlier changes obsolete.
  for (Entry& entry : entries) {
    const Change& change = entry.change;
    if (change.deletes_cell) {
      cells.insert(change.cell);
      deletions.push_back(std::move(entry));
    } else if (cells.contains(change.cell)) {
      backlog_bytes_ -= change.bytes;
    } else {
      others.push_back(std::move(entry));
    }
  }
  Status status = absl::NotFoundError("no deletion waits");
  if (!deletions.empty()) {
    store_.ReleaseReserve();
    status = Commit(deletions);
    if (status.ok()) store_.Reclaim();
  }
  entries = std::move(deletions);  // Deletions that failed are retried first.
  entries.insert(entries.end(), std::make_move_iterator(others.rbegin()),
                 std::make_move_iterator(others.rend()));
  return status;
}

// Commits `entries` in order, and leaves in it those that were not committed.
Status Journal::Commit(std::vector<Entry>& entries) {
  auto first = entries.begin();
  Status status;
  while (first != entries.end() && status.ok()) {
    auto end = first;
    for (size_t bytes = 0; end != entries.end() && bytes < kMaxTransactionBytes; ++end) {
      bytes += end->change.bytes;
    }
    status = CommitTogether({first, end});
    if (status.ok()) first = end;
  }
  entries.erase(entries.begin(), first);
  return status;
}

Status Journal::CommitTogether(std::span<const Entry> entries) {
  const Status status = store_.Transact([&](Store::Writer& writer) {
    for (const Entry& entry : entries) NOMA_RETURN_IF_ERROR(entry.change.write(writer));
    return OkStatus();
  });
  if (!status.ok()) {
    return Error(StatusCode::kUnavailable, "storage is failing: {}: {}", store_.name(),
                 MessageOf(status));
  }
  for (const Entry& entry : entries) {
    if (entry.change.on_commit) entry.change.on_commit();
    backlog_bytes_ -= entry.change.bytes;
  }
  return OkStatus();
}

}  // namespace noma
