#include "server/storage/database.h"

#include <system_error>

#include <absl/cleanup/cleanup.h>
#include <sqlite3.h>

#include "lib/base/check.h"

namespace noma {
namespace {

struct Binder {
  sqlite3_stmt* statement;
  int index;

  // A null pointer would bind NULL, not an empty value.
  static const char* DataOf(std::string_view bytes) { return bytes.empty() ? "" : bytes.data(); }

  int operator()(int64_t value) const { return sqlite3_bind_int64(statement, index, value); }
  int operator()(std::string_view text) const {
    return sqlite3_bind_text64(statement, index, DataOf(text), text.size(), SQLITE_STATIC,
                               SQLITE_UTF8);
  }
  int operator()(Database::Blob blob) const {
    return sqlite3_bind_blob64(statement, index, DataOf(blob.bytes), blob.bytes.size(),
                               SQLITE_STATIC);
  }
};

}  // namespace

int64_t Database::Row::Integer(int column) const {
  return sqlite3_column_int64(statement_, column);
}

std::string_view Database::Row::Bytes(int column) const {
  const auto* const data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return {data, static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
}

StatusOr<std::unique_ptr<Database>> Database::Open(const std::string& path) {
  std::unique_ptr<Database> database(new Database);
  if (sqlite3_open(path.c_str(), &database->connection_) != SQLITE_OK) return database->LastError();
  sqlite3_db_config(database->connection_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  return database;
}

Database::~Database() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  sqlite3_close(connection_);
}

void Database::AllowCheckpointOnClose() {
  sqlite3_db_config(connection_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
}

Status Database::Run(const char* sql, std::initializer_list<Value> values,
                     const std::function<Status(Row)>& on_row) {
  sqlite3_stmt*& cached = statements_[sql];
  if (cached == nullptr &&
      sqlite3_prepare_v2(connection_, sql, -1, &cached, nullptr) != SQLITE_OK) {
    return LastError();
  }
  sqlite3_stmt* const statement = cached;
  NOMA_DCHECK(std::ssize(values) == sqlite3_bind_parameter_count(statement));
  const absl::Cleanup reset = [statement] { sqlite3_reset(statement); };
  int index = 0;
  for (const Value& value : values) {
    if (std::visit(Binder{statement, ++index}, value) != SQLITE_OK) return LastError();
  }
  int result = SQLITE_OK;
  while ((result = sqlite3_step(statement)) == SQLITE_ROW) {
    if (on_row) NOMA_RETURN_IF_ERROR(on_row(Row(statement)));
  }
  return result == SQLITE_DONE ? OkStatus() : LastError();
}

StatusOr<int64_t> Database::Integer(const char* sql, std::initializer_list<Value> values) {
  int64_t value = 0;
  NOMA_RETURN_IF_ERROR(Run(sql, values, [&](Row row) {
    value = row.Integer(0);
    return OkStatus();
  }));
  return value;
}

Status Database::RunScript(const std::string& sql) {
  return sqlite3_exec(connection_, sql.c_str(), nullptr, nullptr, nullptr) == SQLITE_OK
             ? OkStatus()
             : LastError();
}

Status Database::Transact(const std::function<Status()>& changes) {
  Status status = Run("BEGIN IMMEDIATE");
  if (status.ok()) status = changes();
  if (status.ok()) status = Run("COMMIT");
  // After some errors SQLite has rolled back already, and then this fails harmlessly.
  if (!status.ok()) Run("ROLLBACK").IgnoreError();
  return status;
}

Status Database::LastError() const {
  const int code = sqlite3_errcode(connection_);
  const int system_error = sqlite3_system_errno(connection_);
  if ((code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && system_error != 0) {
    return Error(StatusCode::kUnavailable, "{} ({})", sqlite3_errmsg(connection_),
                 std::generic_category().message(system_error));
  }
  const bool is_damage = code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR;
  return {is_damage ? StatusCode::kDataLoss : StatusCode::kUnavailable,
          sqlite3_errmsg(connection_)};
}

}  // namespace noma
