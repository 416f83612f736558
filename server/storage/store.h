// The server's state in SQLite: cells, their devices, and a bounded history of frame results.
//
// A frame's result includes the energy left in every limited battery. Batteries are restored from
// the latest result, so they always agree with the history. Thread-safe; a reader sees only
// committed transactions.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lib/base/mutex.h"
#include "lib/cell/messages.h"
#include "noma/v1/snapshot.pb.h"
#include "server/defaults.h"
#include "server/storage/database.h"
#include "server/storage/disk_space.h"

namespace noma {

inline constexpr int kSnapshotVersion = 2;

// Returns the oldest snapshot version that can represent the cell, so that the paper's cell can
// still be imported by an older server.
inline int SnapshotVersionFor(const v1::CellConfig& config) { return config.has_nr() ? 2 : 1; }

// How much history each cell keeps. The latest result is always kept.
struct HistoryLimits {
  int64_t frames = kDefaultHistoryFrames;
  int64_t bytes = kDefaultHistoryMib << 20;  // Measured by DiskBytesOf.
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
    // Deletes the device and stores a RemovedDevice, which is kept until a result is added for the
    // frame of `after` or a later one.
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

  // Opens the store in `directory`, or in memory if there is none. Refuses a directory that another
  // server is using, and a store that is damaged or from a newer release, without changing it.
  static StatusOr<std::unique_ptr<Store>> Open(
      const std::optional<std::filesystem::path>& directory, HistoryLimits limits = {});
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  ~Store();

  // The file's path, for log and error messages.
  const std::string& name() const { return name_; }

  // Runs `changes` in a transaction, and rolls it back if they fail.
  Status Transact(const std::function<Status(Writer&)>& changes) ABSL_LOCKS_EXCLUDED(mutex_);

  // See DiskSpace. They do nothing for a store in memory.
  void ReleaseReserve() ABSL_LOCKS_EXCLUDED(mutex_);
  void Reclaim() ABSL_LOCKS_EXCLUDED(mutex_);

  StatusOr<std::vector<std::string>> CellIds() ABSL_LOCKS_EXCLUDED(mutex_);

  enum class History { kLatest, kAll };
  StatusOr<v1::CellSnapshot> Load(const std::string& cell, History history)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // Returns the first result at or after `frame`, or null if there is none. Returns OUT_OF_RANGE if
  // results from `frame` on may have been trimmed.
  StatusOr<std::shared_ptr<const v1::FrameResult>> FirstResultFrom(const std::string& cell,
                                                                   FrameNumber frame)
      ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  Store() = default;
  Status LockDirectory(const std::filesystem::path& directory);

  std::string name_;
  HistoryLimits limits_;
  int directory_lock_ = -1;
  Mutex mutex_;
  std::unique_ptr<Database> database_ ABSL_GUARDED_BY(mutex_) ABSL_PT_GUARDED_BY(mutex_);
  std::optional<DiskSpace> disk_space_ ABSL_GUARDED_BY(mutex_);  // Empty for a store in memory.
};

Status CellDeletedError(const std::string& cell);
Status FrameTrimmedError(FrameNumber frame, FrameNumber resumable_from_frame);

}  // namespace noma
