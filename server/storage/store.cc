#include "server/storage/store.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <system_error>

#include "proto/cpp/checksum.h"
#include "server/storage/schema.h"

namespace noma {
namespace {

using Blob = Database::Blob;
using Row = Database::Row;

int64_t ToKey(uint64_t value) { return static_cast<int64_t>(value ^ (uint64_t{1} << 63)); }
uint64_t FromKey(int64_t key) { return static_cast<uint64_t>(key) ^ (uint64_t{1} << 63); }

}  // namespace

Status CellDeletedError(const std::string& cell) {
  return Error(StatusCode::kNotFound, "cell {} was deleted", cell);
}

Status FrameTrimmedError(FrameNumber frame, FrameNumber resumable_from_frame) {
  return Error(StatusCode::kOutOfRange,
               "frame {} has left the history, so results were missed; watch again from frame {} "
               "or later",
               frame, resumable_from_frame);
}

Status Store::Writer::PutCell(const std::string& cell, const v1::CellConfig& config) {
  return database_.Run(
      "INSERT INTO cells (cell, config, resumable_from) VALUES (?, ?, ?) "
      "ON CONFLICT DO UPDATE SET config = excluded.config",
      {cell, Blob{SerializeWithChecksum(config)}, ToKey(0)});
}

Status Store::Writer::PutLinkEstimate(const std::string& cell, const v1::NrLinkEstimate& estimate) {
  return database_.Run("UPDATE cells SET link_estimate = ? WHERE cell = ?",
                       {Blob{SerializeWithChecksum(estimate)}, cell});
}

Status Store::Writer::PutProgress(const std::string& cell, const v1::CellProgress& progress) {
  return database_.Run("UPDATE cells SET progress = ? WHERE cell = ?",
                       {Blob{SerializeWithChecksum(progress)}, cell});
}

Status Store::Writer::DeleteCell(const std::string& cell) {
  return database_.Run("DELETE FROM cells WHERE cell = ?", {cell});
}

Status Store::Writer::PutDevice(const std::string& cell, const v1::StoredDevice& device) {
  return database_.Run("REPLACE INTO devices VALUES (?, ?, ?)",
                       {cell, ToKey(device.device_id()), Blob{SerializeWithChecksum(device)}});
}

Status Store::Writer::RemoveDevice(const std::string& cell, DeviceId id, SlotTime after) {
  NOMA_RETURN_IF_ERROR(
      database_.Run("DELETE FROM devices WHERE cell = ? AND id = ?", {cell, ToKey(id)}));
  return PutRemoval(cell, id, after);
}

Status Store::Writer::PutRemoval(const std::string& cell, DeviceId id, SlotTime after) {
  return database_.Run(
      "INSERT INTO removals VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET frame = excluded.frame, "
      "slot = excluded.slot WHERE (excluded.frame, excluded.slot) > (frame, slot)",
      {cell, ToKey(id), ToKey(after.frame), int64_t{after.slot}});
}

StatusOr<FrameNumber> Store::Writer::AddResult(const std::string& cell,
                                               const v1::FrameResult& result,
                                               const v1::ClosingSlot& closing_slot) {
  int64_t frames = 1;
  int64_t resumable_from = 0;
  const std::string stored = SerializeWithChecksum(result);
  int64_t bytes = DiskBytesOf(cell, std::ssize(stored));
  NOMA_RETURN_IF_ERROR(database_.Run("DELETE FROM removals WHERE cell = ? AND frame <= ?",
                                     {cell, ToKey(result.frame())}));
  NOMA_RETURN_IF_ERROR(database_.Run("INSERT INTO results VALUES (?, ?, ?)",
                                     {cell, ToKey(result.frame()), Blob{stored}}));
  NOMA_RETURN_IF_ERROR(database_.Run(
      "SELECT history_frames, history_bytes, resumable_from FROM cells WHERE cell = ?", {cell},
      [&](Row row) {
        frames += row.Integer(0);
        bytes += row.Integer(1);
        resumable_from = row.Integer(2);
        return OkStatus();
      }));
  for (; frames > 1 && (frames > limits_.frames || bytes > limits_.bytes); --frames) {
    NOMA_RETURN_IF_ERROR(
        database_.Run("DELETE FROM results WHERE cell = ?1 AND frame = (SELECT min(frame) FROM "
                      "results WHERE cell = ?1) "
                      "RETURNING frame, length(result)",
                      {cell}, [&](Row row) {
                        resumable_from = row.Integer(0) + 1;
                        bytes -= DiskBytesOf(cell, row.Integer(1));
                        return OkStatus();
                      }));
  }
  NOMA_RETURN_IF_ERROR(database_.Run(
      "UPDATE cells SET closing_slot = ?, resumable_from = ?, history_frames = ?, "
      "history_bytes = ? "
      "WHERE cell = ?",
      {Blob{SerializeWithChecksum(closing_slot)}, resumable_from, frames, bytes, cell}));
  return FromKey(resumable_from);
}

Status Store::Writer::PutSnapshot(const std::string& cell, const v1::CellSnapshot& snapshot) {
  NOMA_RETURN_IF_ERROR(PutCell(cell, snapshot.config()));
  NOMA_RETURN_IF_ERROR(
      database_.Run("UPDATE cells SET resumable_from = ?, uid = ? WHERE cell = ?",
                    {ToKey(snapshot.resumable_from_frame()), snapshot.uid(), cell}));
  if (snapshot.has_progress()) NOMA_RETURN_IF_ERROR(PutProgress(cell, snapshot.progress()));
  if (snapshot.has_link_estimate()) {
    NOMA_RETURN_IF_ERROR(PutLinkEstimate(cell, snapshot.link_estimate()));
  }
  for (const v1::StoredDevice& device : snapshot.devices())
    NOMA_RETURN_IF_ERROR(PutDevice(cell, device));
  // The next frame trims the history to this server's limits.
  Writer untrimmed(database_, {.frames = INT64_MAX, .bytes = INT64_MAX});
  for (const v1::FrameResult& result : snapshot.history()) {
    const bool is_last = &result == &*snapshot.history().rbegin();
    NOMA_RETURN_IF_ERROR(
        untrimmed.AddResult(cell, result, is_last ? snapshot.closing_slot() : v1::ClosingSlot())
            .status());
  }
  for (const v1::RemovedDevice& device : snapshot.removed_devices()) {
    NOMA_RETURN_IF_ERROR(
        PutRemoval(cell, device.device_id(), {device.after().frame(), device.after().slot()}));
  }
  return OkStatus();
}

StatusOr<std::unique_ptr<Store>> Store::Open(const std::optional<std::filesystem::path>& directory,
                                             HistoryLimits limits) {
  std::unique_ptr<Store> store(new Store);
  store->limits_ = limits;
  store->name_ =
      directory ? std::filesystem::absolute(*directory / "noma.db").string() : ":memory:";
  if (directory) NOMA_RETURN_IF_ERROR(At(directory->string(), store->LockDirectory(*directory)));
  StatusOr<std::unique_ptr<Database>> database = OpenAtCurrentSchema(store->name_);
  const Status& status = database.status();
  if (status.code() == StatusCode::kDataLoss) {
    return Error(status.code(),
                 "{} is damaged ({}) and was left as it is; restore a backup, or move it away to "
                 "start empty",
                 store->name_, MessageOf(status));
  }
  NOMA_RETURN_IF_ERROR(At(store->name_, status));
  {
    const MutexLock lock(store->mutex_);
    store->database_ = *std::move(database);
    if (directory) store->disk_space_.emplace(*store->database_, *directory / "noma.reserve");
  }
  store->Reclaim();
  return store;
}

Store::~Store() {
  database_.reset();
  if (directory_lock_ >= 0) close(directory_lock_);
}

Status Store::LockDirectory(const std::filesystem::path& directory) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (!error) directory_lock_ = open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (directory_lock_ >= 0 && flock(directory_lock_, LOCK_EX | LOCK_NB) == 0) return OkStatus();
  if (!error) error.assign(errno, std::generic_category());
  if (error == std::errc::operation_would_block) {
    return Error(StatusCode::kFailedPrecondition,
                 "another noma-server is using this state directory; stop it, or give this one its "
                 "own --state-dir or --ephemeral");
  }
  return Error(StatusCode::kUnavailable, "cannot use it as the state directory: {}",
               error.message());
}

void Store::ReleaseReserve() {
  const MutexLock lock(mutex_);
  if (disk_space_) disk_space_->ReleaseReserve();
}

void Store::Reclaim() {
  const MutexLock lock(mutex_);
  if (disk_space_) disk_space_->Reclaim();
}

Status Store::Transact(const std::function<Status(Writer&)>& changes) {
  const MutexLock lock(mutex_);
  Writer writer(*database_, limits_);
  Status status = database_->Transact([&] { return changes(writer); });
  if (status.ok() && disk_space_) disk_space_->NoteCommit();
  return status;
}

StatusOr<std::vector<std::string>> Store::CellIds() {
  const MutexLock lock(mutex_);
  std::vector<std::string> ids;
  NOMA_RETURN_IF_ERROR(database_->Run("SELECT cell FROM cells", {}, [&](Row row) {
    ids.emplace_back(row.Bytes(0));
    return OkStatus();
  }));
  return ids;
}

StatusOr<v1::CellSnapshot> Store::Load(const std::string& cell, History history) {
  const MutexLock lock(mutex_);
  v1::CellSnapshot snapshot;
  NOMA_RETURN_IF_ERROR(database_->Run(
      "SELECT config, closing_slot, resumable_from, link_estimate, progress, uid FROM cells WHERE "
      "cell = ?",
      {cell}, [&](Row row) {
        snapshot.set_resumable_from_frame(FromKey(row.Integer(2)));
        if (!row.Bytes(1).empty()) {
          NOMA_RETURN_IF_ERROR(ParseWithChecksum(row.Bytes(1), *snapshot.mutable_closing_slot()));
        }
        if (!snapshot.closing_slot().has_report()) snapshot.clear_closing_slot();
        if (!row.Bytes(3).empty()) {
          NOMA_RETURN_IF_ERROR(ParseWithChecksum(row.Bytes(3), *snapshot.mutable_link_estimate()));
        }
        if (!row.Bytes(4).empty())
          NOMA_RETURN_IF_ERROR(ParseWithChecksum(row.Bytes(4), *snapshot.mutable_progress()));
        snapshot.set_uid(std::string(row.Bytes(5)));
        return ParseWithChecksum(row.Bytes(0), *snapshot.mutable_config());
      }));
  if (!snapshot.has_config()) return CellDeletedError(cell);
  snapshot.set_format_version(SnapshotVersionFor(snapshot.config()));
  NOMA_RETURN_IF_ERROR(database_->Run(
      "SELECT device FROM devices WHERE cell = ? ORDER BY id", {cell},
      [&](Row row) { return ParseWithChecksum(row.Bytes(0), *snapshot.add_devices()); }));
  NOMA_RETURN_IF_ERROR(database_->Run(
      "SELECT id, frame, slot FROM removals WHERE cell = ? ORDER BY id", {cell}, [&](Row row) {
        v1::RemovedDevice& device = *snapshot.add_removed_devices();
        device.set_device_id(FromKey(row.Integer(0)));
        device.mutable_after()->set_frame(FromKey(row.Integer(1)));
        device.mutable_after()->set_slot(static_cast<int>(row.Integer(2)));
        return OkStatus();
      }));
  NOMA_RETURN_IF_ERROR(database_->Run(
      history == History::kAll
          ? "SELECT result FROM results WHERE cell = ? ORDER BY frame"
          : "SELECT result FROM results WHERE cell = ? ORDER BY frame DESC LIMIT 1",
      {cell}, [&](Row row) { return ParseWithChecksum(row.Bytes(0), *snapshot.add_history()); }));
  return snapshot;
}

StatusOr<std::shared_ptr<const v1::FrameResult>> Store::FirstResultFrom(const std::string& cell,
                                                                        FrameNumber frame) {
  const MutexLock lock(mutex_);
  NOMA_RETURN_IF_ERROR(
      database_->Run("SELECT resumable_from FROM cells WHERE cell = ? AND resumable_from > ?",
                     {cell, ToKey(frame)},
                     [&](Row row) { return FrameTrimmedError(frame, FromKey(row.Integer(0))); }));
  std::shared_ptr<v1::FrameResult> result;
  NOMA_RETURN_IF_ERROR(database_->Run(
      "SELECT result FROM results WHERE cell = ? AND frame >= ? ORDER BY frame LIMIT 1",
      {cell, ToKey(frame)}, [&](Row row) {
        result = std::make_shared<v1::FrameResult>();
        return ParseWithChecksum(row.Bytes(0), *result);
      }));
  return result;
}

}  // namespace noma
