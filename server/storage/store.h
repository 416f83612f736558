// The server's state in SQLite: cells, their devices, and a bounded history of frame results.
//
// A frame's result holds every limited battery, so one row is both history and ledger and the two
// cannot disagree. Thread-safe; a reader sees only whole transactions.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "lib/cell/messages.h"
#include "noma/v1/snapshot.pb.h"
#include "server/storage/database.h"
#include "server/storage/disk_space.h"

namespace noma {

inline constexpr int kSnapshotVersion = 2;

// The oldest that can hold the cell, so that the paper's cell can still move to an older server.
inline int SnapshotVersionFor(const v1::CellConfig& config) { return config.has_nr() ? 2 : 1; }

// For each cell. The latest result is always kept.
struct HistoryLimits {
  int64_t frames = 10'000;
  int64_t bytes = 32 << 20;  // Of disk pages.
};

class Store {
 public:
  // The changes that a transaction can make.
  class Writer {
   public:
    Status PutCell(const std::string& cell, const v1::CellConfig& config);
    Status PutLinkEstimate(const std::string& cell, const v1::NrLinkEstimate& estimate);
    Status PutProgress(const std::string& cell, const v1::CellProgress& progress);
    Status DeleteCell(const std::string& cell);
    Status PutDevice(const std::string& cell, const v1::StoredDevice& device);
    // Also keeps a RemovedDevice, until the result of that frame or a later one.
    Status RemoveDevice(const std::string& cell, DeviceId id, SlotTime after);
    // Returns the cell's resumable_from_frame, after trimming its history.
    StatusOr<FrameNumber> AddResult(const std::string& cell, const v1::FrameResult& result,
                                    const v1::ClosingSlot& closing_slot);
    Status PutSnapshot(const std::string& cell, const v1::CellSnapshot& snapshot);

   private:
    friend Store;
    Writer(Database& database, HistoryLimits limits) : database_(database), limits_(limits) {}

    Status PutRemoval(const std::string& cell, DeviceId id, SlotTime after);

    Database& database_;
    HistoryLimits limits_;
  };

  // In memory if there is no directory. Refuses a directory that another server holds, and a store
  // that is damaged or from a newer release, without changing it.
  static StatusOr<std::unique_ptr<Store>> Open(
      const std::optional<std::filesystem::path>& directory, HistoryLimits limits = {});
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  ~Store();

  // For messages.
  const std::string& name() const { return name_; }

  // All of `changes` or none.
  Status Transact(const std::function<Status(Writer&)>& changes);

  // As in DiskSpace.
  void ReleaseReserve();
  void Reclaim();

  StatusOr<std::vector<std::string>> CellIds();

  enum class History { kLatest, kAll };
  StatusOr<v1::CellSnapshot> Load(const std::string& cell, History history);

  // The first result from `frame` on, or null. OUT_OF_RANGE if one may have been trimmed.
  StatusOr<std::shared_ptr<const v1::FrameResult>> FirstResultFrom(const std::string& cell,
                                                                   FrameNumber frame);

 private:
  Store() = default;
  Status Lock(const std::filesystem::path& directory);

  std::string name_;
  HistoryLimits limits_;
  int directory_lock_ = -1;
  std::mutex mutex_;
  std::unique_ptr<Database> database_;
  std::optional<DiskSpace> disk_space_;  // Unless in memory.
};

Status LeftHistory(FrameNumber frame, FrameNumber resumable_from_frame);

}  // namespace noma
