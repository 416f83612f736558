#include "server/storage/store.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <map>
#include <system_error>

#include "lib/base/text.h"
#include "proto/cpp/seal.h"

namespace noma {
namespace {

constexpr int64_t kApplicationId = 0x4e4f4d41;  // "NOMA"

// A blob is a sealed message from proto/noma/v1, since SQLite checks only the
// structure of its pages. Frames and device ids are stored less 2^63, to keep their order.
//
// Entry n takes a store from version n to n + 1. A new store runs them all. Never change one that
// has been released.
constexpr std::array kMigrations = {
    R"(
  CREATE TABLE cells (
    cell TEXT PRIMARY KEY,
    config BLOB NOT NULL,
    closing_slot BLOB,
    resumable_from INTEGER NOT NULL,
    history_frames INTEGER NOT NULL DEFAULT 0,
    history_bytes INTEGER NOT NULL DEFAULT 0
  ) STRICT;
  CREATE TABLE devices (
    cell TEXT NOT NULL REFERENCES cells ON DELETE CASCADE,
    id INTEGER NOT NULL,
    device BLOB NOT NULL,
    PRIMARY KEY (cell, id)
  ) STRICT, WITHOUT ROWID;
  CREATE TABLE results (
    cell TEXT NOT NULL REFERENCES cells ON DELETE CASCADE,
    frame INTEGER NOT NULL,
    result BLOB NOT NULL,
    PRIMARY KEY (cell, frame)
  ) STRICT;
)",
    // The version also keeps an older server from taking an NR cell for the paper's.
    R"(
  ALTER TABLE cells ADD COLUMN link_estimate BLOB;
  ALTER TABLE cells ADD COLUMN progress BLOB;
  ALTER TABLE cells ADD COLUMN uid TEXT;
  UPDATE cells SET uid = lower(hex(randomblob(16)));
  CREATE TABLE removals (
    cell TEXT NOT NULL REFERENCES cells ON DELETE CASCADE,
    id INTEGER NOT NULL,
    frame INTEGER NOT NULL,
    slot INTEGER NOT NULL,
    PRIMARY KEY (cell, id)
  ) STRICT, WITHOUT ROWID;
)",
};
constexpr auto kSchemaVersion = static_cast<int64_t>(kMigrations.size());

using Blob = Database::Blob;
using Row = Database::Row;

int64_t ToKey(uint64_t value) { return static_cast<int64_t>(value ^ (uint64_t{1} << 63)); }
uint64_t FromKey(int64_t key) { return static_cast<uint64_t>(key) ^ (uint64_t{1} << 63); }

// What a result takes of the file: its row's share of a leaf page, its overflow pages and its
// entry in the index. See "B-tree Pages" in SQLite's file format.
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

}  // namespace

Status LeftHistory(FrameNumber frame, FrameNumber resumable_from_frame) {
  return Error(StatusCode::kOutOfRange,
               "frame {} has left the history, so results were missed; watch again from frame {} "
               "or later",
               frame, resumable_from_frame);
}

Status Store::Writer::PutCell(const std::string& cell, const v1::CellConfig& config) {
  return database_.Run(
      "INSERT INTO cells (cell, config, resumable_from) VALUES (?, ?, ?) "
      "ON CONFLICT DO UPDATE SET config = excluded.config",
      {cell, Blob{Seal(config)}, ToKey(0)});
}

Status Store::Writer::PutLinkEstimate(const std::string& cell, const v1::NrLinkEstimate& estimate) {
  return database_.Run("UPDATE cells SET link_estimate = ? WHERE cell = ?",
                       {Blob{Seal(estimate)}, cell});
}

Status Store::Writer::PutProgress(const std::string& cell, const v1::CellProgress& progress) {
  return database_.Run("UPDATE cells SET progress = ? WHERE cell = ?",
                       {Blob{Seal(progress)}, cell});
}

Status Store::Writer::DeleteCell(const std::string& cell) {
  return database_.Run("DELETE FROM cells WHERE cell = ?", {cell});
}

Status Store::Writer::PutDevice(const std::string& cell, const v1::StoredDevice& device) {
  return database_.Run("REPLACE INTO devices VALUES (?, ?, ?)",
                       {cell, ToKey(device.device_id()), Blob{Seal(device)}});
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
  const std::string sealed = Seal(result);
  int64_t bytes = DiskBytesOf(cell, std::ssize(sealed));
  NOMA_RETURN_IF_ERROR(database_.Run("DELETE FROM removals WHERE cell = ? AND frame <= ?",
                                     {cell, ToKey(result.frame())}));
  NOMA_RETURN_IF_ERROR(database_.Run("INSERT INTO results VALUES (?, ?, ?)",
                                     {cell, ToKey(result.frame()), Blob{sealed}}));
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
  NOMA_RETURN_IF_ERROR(
      database_.Run("UPDATE cells SET closing_slot = ?, resumable_from = ?, history_frames = ?, "
                    "history_bytes = ? "
                    "WHERE cell = ?",
                    {Blob{Seal(closing_slot)}, resumable_from, frames, bytes, cell}));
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
  if (directory) NOMA_RETURN_IF_ERROR(At(directory->string(), store->Lock(*directory)));
  const Status status = store->Prepare();
  if (status.code() == StatusCode::kDataLoss) {
    return Error(status.code(),
                 "{} is damaged ({}) and was left as it is; restore a backup, or move it away to "
                 "start empty",
                 store->name_, MessageOf(status));
  }
  NOMA_RETURN_IF_ERROR(At(store->name_, status));
  if (directory) store->reserve_.emplace(*directory / "noma.reserve");
  store->Tidy();
  return store;
}

Store::~Store() {
  database_.reset();
  if (directory_lock_ >= 0) close(directory_lock_);
}

Status Store::Lock(const std::filesystem::path& directory) {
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

Status Store::Prepare() {
  NOMA_ASSIGN_OR_RETURN(database_, Database::Open(name_));
  NOMA_ASSIGN_OR_RETURN(const int64_t application, database_->Integer("PRAGMA application_id"));
  NOMA_ASSIGN_OR_RETURN(const int64_t version, database_->Integer("PRAGMA user_version"));
  NOMA_ASSIGN_OR_RETURN(const int64_t tables,
                        database_->Integer("SELECT count(*) FROM sqlite_schema"));
  const bool is_new = tables == 0 && application == 0 && version == 0;
  if (!is_new && (application != kApplicationId || version < 1)) {
    return Error(StatusCode::kFailedPrecondition, "not a store of noma-server; left as it is");
  }
  if (version > kSchemaVersion) {
    return Error(
        StatusCode::kFailedPrecondition,
        "schema version {} is from a newer release, and this one reads up to {}; left as it is",
        version, kSchemaVersion);
  }
  if (!is_new) NOMA_RETURN_IF_ERROR(Verify(version));

  // A commit reaches the operating system, which survives our crash, without waiting for the disk.
  // The log stays near 2 MiB, and a deletion does not write zeros, so that it needs little room.
  NOMA_RETURN_IF_ERROR(database_->RunScript(
      "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
      "PRAGMA foreign_keys = ON; PRAGMA cache_size = -512; PRAGMA secure_delete = OFF;"
      "PRAGMA wal_autocheckpoint = 480; PRAGMA journal_size_limit = 2097152;"));
  database_->AllowCheckpointOnClose();
  if (version < kSchemaVersion) NOMA_RETURN_IF_ERROR(Migrate(version));
  // A file from version 1 can shrink only once it has been rebuilt. That needs room for two more
  // copies, so a failure is no error, and the next start tries again.
  NOMA_ASSIGN_OR_RETURN(const int64_t auto_vacuum, database_->Integer("PRAGMA auto_vacuum"));
  if (auto_vacuum == 0)
    database_->RunScript("VACUUM; PRAGMA wal_checkpoint(TRUNCATE);").IgnoreError();
  return database_->RunScript("PRAGMA temp_store = MEMORY;");
}

// In one transaction, so that a crash leaves the old version whole.
Status Store::Migrate(int64_t version) {
  return Transact([&](Writer& /*writer*/) {
    for (int64_t from = version; from < kSchemaVersion; ++from) {
      NOMA_RETURN_IF_ERROR(database_->RunScript(kMigrations[from]));
    }
    NOMA_RETURN_IF_ERROR(RecountHistory());
    return database_->RunScript(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {};",
                                            kApplicationId, kSchemaVersion));
  });
}

// Version 1 counted the bytes of the results, and not of their pages.
Status Store::RecountHistory() {
  std::map<std::string, int64_t> bytes;
  NOMA_RETURN_IF_ERROR(database_->Run("SELECT cell, length(result) FROM results", {}, [&](Row row) {
    const std::string cell(row.Bytes(0));
    bytes[cell] += DiskBytesOf(cell, row.Integer(1));
    return OkStatus();
  }));
  for (const auto& [cell, total] : bytes) {
    NOMA_RETURN_IF_ERROR(
        database_->Run("UPDATE cells SET history_bytes = ? WHERE cell = ?", {total, cell}));
  }
  return OkStatus();
}

void Store::MakeRoom() {
  const std::lock_guard lock(mutex_);
  if (reserve_) reserve_->Release();
  database_->RunScript("PRAGMA wal_checkpoint(PASSIVE);").IgnoreError();
}

// In steps that fit the log, and only so many that a commit does not wait long.
void Store::Tidy() {
  constexpr int64_t kPagesLeftFree =
      256;  // A history at its limit frees and takes some all the time.
  constexpr int kMaxSteps = 8;
  const std::lock_guard lock(mutex_);
  for (int step = 0; may_have_free_pages_ && step < kMaxSteps; ++step) {
    const StatusOr<int64_t> before = database_->Integer("PRAGMA freelist_count");
    may_have_free_pages_ = before.value_or(0) > kPagesLeftFree &&
                           database_->Integer("PRAGMA auto_vacuum").value_or(0) != 0 &&
                           database_
                               ->RunScript(
                                   "PRAGMA wal_checkpoint(PASSIVE); PRAGMA "
                                   "incremental_vacuum(256); PRAGMA wal_checkpoint(PASSIVE);")
                               .ok();
  }
  if (reserve_) reserve_->Hold();
}

Status Store::Verify(int64_t version) {
  NOMA_RETURN_IF_ERROR(database_->Run("PRAGMA integrity_check(1)", {}, [](Row row) {
    return row.Bytes(0) == "ok" ? OkStatus()
                                : Error(StatusCode::kDataLoss, "{}", Quoted(row.Bytes(0)));
  }));
  const auto check_seal = [](Row row) { return CheckSeal(row.Bytes(0)); };
  if (version >= 2) {
    NOMA_RETURN_IF_ERROR(
        database_->Run("SELECT link_estimate FROM cells WHERE link_estimate NOT NULL UNION ALL "
                       "SELECT progress FROM cells WHERE progress NOT NULL",
                       {}, check_seal));
  }
  return database_->Run(
      "SELECT config FROM cells UNION ALL SELECT closing_slot FROM cells WHERE closing_slot NOT "
      "NULL "
      "UNION ALL SELECT device FROM devices UNION ALL SELECT result FROM results",
      {}, check_seal);
}

Status Store::Transact(const std::function<Status(Writer&)>& changes) {
  const std::lock_guard lock(mutex_);
  Writer writer(*database_, limits_);
  Status status = database_->Run("BEGIN IMMEDIATE");
  if (status.ok()) status = changes(writer);
  if (status.ok()) status = database_->Run("COMMIT");
  // After some errors SQLite has rolled back already, and then this fails harmlessly.
  if (!status.ok()) database_->Run("ROLLBACK").IgnoreError();
  may_have_free_pages_ |= status.ok();
  return status;
}

StatusOr<std::vector<std::string>> Store::CellIds() {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> ids;
  NOMA_RETURN_IF_ERROR(database_->Run("SELECT cell FROM cells", {}, [&](Row row) {
    ids.emplace_back(row.Bytes(0));
    return OkStatus();
  }));
  return ids;
}

StatusOr<v1::CellSnapshot> Store::Load(const std::string& cell, History history) {
  const std::lock_guard lock(mutex_);
  v1::CellSnapshot snapshot;
  NOMA_RETURN_IF_ERROR(database_->Run(
      "SELECT config, closing_slot, resumable_from, link_estimate, progress, uid FROM cells WHERE "
      "cell = ?",
      {cell}, [&](Row row) {
        snapshot.set_resumable_from_frame(FromKey(row.Integer(2)));
        if (!row.Bytes(1).empty()) {
          NOMA_RETURN_IF_ERROR(Unseal(row.Bytes(1), *snapshot.mutable_closing_slot()));
        }
        if (!snapshot.closing_slot().has_report()) snapshot.clear_closing_slot();
        if (!row.Bytes(3).empty()) {
          NOMA_RETURN_IF_ERROR(Unseal(row.Bytes(3), *snapshot.mutable_link_estimate()));
        }
        if (!row.Bytes(4).empty())
          NOMA_RETURN_IF_ERROR(Unseal(row.Bytes(4), *snapshot.mutable_progress()));
        snapshot.set_uid(std::string(row.Bytes(5)));
        return Unseal(row.Bytes(0), *snapshot.mutable_config());
      }));
  if (!snapshot.has_config()) return Error(StatusCode::kNotFound, "cell {} was deleted", cell);
  snapshot.set_format_version(SnapshotVersionFor(snapshot.config()));
  NOMA_RETURN_IF_ERROR(
      database_->Run("SELECT device FROM devices WHERE cell = ? ORDER BY id", {cell},
                     [&](Row row) { return Unseal(row.Bytes(0), *snapshot.add_devices()); }));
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
      {cell}, [&](Row row) { return Unseal(row.Bytes(0), *snapshot.add_history()); }));
  return snapshot;
}

StatusOr<std::shared_ptr<const v1::FrameResult>> Store::FirstResultFrom(const std::string& cell,
                                                                        FrameNumber frame) {
  const std::lock_guard lock(mutex_);
  NOMA_RETURN_IF_ERROR(database_->Run(
      "SELECT resumable_from FROM cells WHERE cell = ? AND resumable_from > ?",
      {cell, ToKey(frame)}, [&](Row row) { return LeftHistory(frame, FromKey(row.Integer(0))); }));
  std::shared_ptr<v1::FrameResult> result;
  NOMA_RETURN_IF_ERROR(database_->Run(
      "SELECT result FROM results WHERE cell = ? AND frame >= ? ORDER BY frame LIMIT 1",
      {cell, ToKey(frame)}, [&](Row row) {
        result = std::make_shared<v1::FrameResult>();
        return Unseal(row.Bytes(0), *result);
      }));
  return result;
}

}  // namespace noma
