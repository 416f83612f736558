#include "server/storage/disk_space.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>
#include <utility>

namespace noma {
namespace {

// Enough to checkpoint a full write-ahead log and to write the pages of a deletion.
constexpr uintmax_t kReserveBytes = 3 << 20;

}  // namespace

int64_t DiskBytesOf(const std::string& cell, int64_t result_bytes) {
  constexpr int64_t kPage = 4096;
  constexpr int64_t kMaxInLeaf = kPage - 35;
  constexpr int64_t kMinInLeaf = 489;
  const int64_t key_bytes = std::ssize(cell) + 14;
  const int64_t payload = result_bytes + key_bytes;
  int64_t in_leaf = payload;
  if (payload > kMaxInLeaf) in_leaf = kMinInLeaf + (payload - kMinInLeaf) % (kPage - 4);
  if (in_leaf > kMaxInLeaf) in_leaf = kMinInLeaf;
  const int64_t overflow_pages = (payload - in_leaf + kPage - 5) / (kPage - 4);
  const int64_t rows_in_page = std::max<int64_t>((kPage - 8) / (in_leaf + 14), 1);
  return (kPage + rows_in_page - 1) / rows_in_page + overflow_pages * (kPage + 5) + 2 * key_bytes;
}

DiskSpace::DiskSpace(Database& database, std::filesystem::path reserve_path)
    : database_(database),
      reserve_path_(std::move(reserve_path)),
      can_shrink_(database.Integer("PRAGMA auto_vacuum").value_or(0) != 0) {
  std::error_code ignored;
  holds_reserve_ = std::filesystem::file_size(reserve_path_, ignored) == kReserveBytes;
}

void DiskSpace::ReleaseReserve() {
  std::error_code ignored;
  std::filesystem::remove(reserve_path_, ignored);
  holds_reserve_ = false;
  database_.RunScript("PRAGMA wal_checkpoint(PASSIVE);").IgnoreError();
}

void DiskSpace::Reclaim() {
  constexpr int kMaxSteps = 8;  // So that the next commit does not wait long.
  for (int step = 0; may_have_free_pages_ && step < kMaxSteps; ++step) {
    may_have_free_pages_ = VacuumOneStep();
  }
  if (!holds_reserve_) HoldReserve();
}

bool DiskSpace::VacuumOneStep() {
  constexpr int64_t kPagesLeftFree = 256;  // A history at its limit reuses these all the time.
  if (!can_shrink_) return false;
  if (database_.Integer("PRAGMA freelist_count").value_or(0) <= kPagesLeftFree) return false;
  // Checkpoint first so that the step fits in the log, and afterwards so that the file shrinks.
  const Status status = database_.RunScript(
      "PRAGMA wal_checkpoint(PASSIVE); PRAGMA incremental_vacuum(256);"
      "PRAGMA wal_checkpoint(PASSIVE);");
  return status.ok();
}

void DiskSpace::HoldReserve() {
  std::error_code error;
  const uintmax_t free_bytes = std::filesystem::space(reserve_path_.parent_path(), error).available;
  if (error || free_bytes < 2 * kReserveBytes) return;
  const int file = open(reserve_path_.c_str(), O_CREAT | O_WRONLY | O_CLOEXEC, 0666);
  if (file < 0) return;
  holds_reserve_ = posix_fallocate(file, 0, kReserveBytes) == 0;
  close(file);
  if (!holds_reserve_) std::filesystem::remove(reserve_path_, error);
}

}  // namespace noma
