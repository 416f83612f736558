#include "server/storage/schema.h"

#include <array>
#include <map>

#include "lib/base/text.h"
#include "proto/cpp/checksum.h"
#include "server/storage/disk_space.h"

namespace noma {
namespace {

constexpr int64_t kApplicationId = 0x4e4f4d41;  // "NOMA"

// Each blob is a message from proto/noma/v1 with a checksum, because SQLite checks only the
// structure of its pages. Frames and device ids are stored minus 2^63, so that SQLite's signed
// integers keep their order.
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
    // Raising the version also stops an older server from loading an NR cell as the paper's kind.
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

// Returns 0 for a new file.
StatusOr<int64_t> SchemaVersionOf(Database& database) {
  NOMA_ASSIGN_OR_RETURN(const int64_t application, database.Integer("PRAGMA application_id"));
  NOMA_ASSIGN_OR_RETURN(const int64_t version, database.Integer("PRAGMA user_version"));
  NOMA_ASSIGN_OR_RETURN(const int64_t tables,
                        database.Integer("SELECT count(*) FROM sqlite_schema"));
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
  return version;
}

Status Verify(Database& database, int64_t version) {
  NOMA_RETURN_IF_ERROR(database.Run("PRAGMA integrity_check(1)", {}, [](Database::Row row) {
    return row.Bytes(0) == "ok" ? OkStatus()
                                : Error(StatusCode::kDataLoss, "{}", Quoted(row.Bytes(0)));
  }));
  const auto verify_checksum = [](Database::Row row) { return VerifyChecksum(row.Bytes(0)); };
  if (version >= 2) {
    NOMA_RETURN_IF_ERROR(
        database.Run("SELECT link_estimate FROM cells WHERE link_estimate NOT NULL UNION ALL "
                     "SELECT progress FROM cells WHERE progress NOT NULL",
                     {}, verify_checksum));
  }
  return database.Run(
      "SELECT config FROM cells UNION ALL "
      "SELECT closing_slot FROM cells WHERE closing_slot NOT NULL UNION ALL "
      "SELECT device FROM devices UNION ALL SELECT result FROM results",
      {}, verify_checksum);
}

// Version 1 counted the bytes of the results, and not of their pages.
Status RecountHistory(Database& database) {
  std::map<std::string, int64_t> bytes;
  NOMA_RETURN_IF_ERROR(
      database.Run("SELECT cell, length(result) FROM results", {}, [&](Database::Row row) {
        const std::string cell(row.Bytes(0));
        bytes[cell] += DiskBytesOf(cell, row.Integer(1));
        return OkStatus();
      }));
  for (const auto& [cell, total] : bytes) {
    NOMA_RETURN_IF_ERROR(
        database.Run("UPDATE cells SET history_bytes = ? WHERE cell = ?", {total, cell}));
  }
  return OkStatus();
}

// Uses one transaction, so that a crash leaves the old version intact.
Status Migrate(Database& database, int64_t version) {
  return database.Transact([&] {
    for (int64_t from = version; from < kSchemaVersion; ++from) {
      NOMA_RETURN_IF_ERROR(database.RunScript(kMigrations[from]));
    }
    NOMA_RETURN_IF_ERROR(RecountHistory(database));
    return database.RunScript(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {};",
                                          kApplicationId, kSchemaVersion));
  });
}

}  // namespace

StatusOr<std::unique_ptr<Database>> OpenAtCurrentSchema(const std::string& path) {
  NOMA_ASSIGN_OR_RETURN(std::unique_ptr<Database> database, Database::Open(path));
  NOMA_ASSIGN_OR_RETURN(const int64_t version, SchemaVersionOf(*database));
  if (version > 0) NOMA_RETURN_IF_ERROR(Verify(*database, version));

  // With these settings a commit is written to the operating system but not synced, so it survives
  // a crash of the server. The log stays near 2 MiB. Deleted pages are not zeroed, so a deletion
  // needs little space.
  NOMA_RETURN_IF_ERROR(database->RunScript(
      "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
      "PRAGMA foreign_keys = ON; PRAGMA cache_size = -512; PRAGMA secure_delete = OFF;"
      "PRAGMA wal_autocheckpoint = 400; PRAGMA journal_size_limit = 2097152;"));
  database->AllowCheckpointOnClose();
  if (version < kSchemaVersion) NOMA_RETURN_IF_ERROR(Migrate(*database, version));
  // A file from version 1 can shrink only after a VACUUM. That needs space for two more copies, so
  // a failure is ignored, and the next start tries again.
  NOMA_ASSIGN_OR_RETURN(const int64_t auto_vacuum, database->Integer("PRAGMA auto_vacuum"));
  if (auto_vacuum == 0)
    database->RunScript("VACUUM; PRAGMA wal_checkpoint(TRUNCATE);").IgnoreError();
  NOMA_RETURN_IF_ERROR(database->RunScript("PRAGMA temp_store = MEMORY;"));
  return database;
}

}  // namespace noma
