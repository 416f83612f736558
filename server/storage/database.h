// A thin wrapper that owns one SQLite connection. Values are always passed as bound parameters. Not
// thread-safe.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include <absl/container/flat_hash_map.h>

#include "lib/base/status.h"

struct sqlite3;
struct sqlite3_stmt;

namespace noma {

class Database {
 public:
  struct Blob {
    std::string_view bytes;
  };
  using Value = std::variant<int64_t, std::string_view, Blob>;

  class Row {
   public:
    explicit Row(sqlite3_stmt* statement) : statement_(statement) {}
    int64_t Integer(int column) const;
    std::string_view Bytes(int column) const;

   private:
    sqlite3_stmt* statement_;
  };

  static StatusOr<std::unique_ptr<Database>> Open(const std::string& path);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  // Runs one statement. `sql` must be a string literal, because prepared statements are cached by
  // its address.
  Status Run(const char* sql, std::initializer_list<Value> values = {},
             const std::function<Status(Row)>& on_row = nullptr);
  StatusOr<int64_t> Integer(const char* sql, std::initializer_list<Value> values = {});
  Status RunScript(const std::string& sql);

  // Runs `changes` in a transaction, and rolls it back if they fail.
  Status Transact(const std::function<Status()>& changes);

  // Until this is called, closing leaves the file exactly as it was found.
  void AllowCheckpointOnClose();

 private:
  Database() = default;
  Status LastError() const;

  sqlite3* connection_ = nullptr;
  absl::flat_hash_map<const void*, sqlite3_stmt*> statements_;
};

}  // namespace noma
