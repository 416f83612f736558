#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string_view>

#include "lib/base/status.h"

namespace noma {

// Writes a file atomically: until Commit, any existing file at the path is unchanged, even if the
// process is killed. A path that is a pipe or a device is written directly.
class OutputFile {
 public:
  static StatusOr<std::unique_ptr<OutputFile>> Create(const std::filesystem::path& path);

  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // Buffered; Commit reports any failure.
  void Write(std::string_view bytes);
  Status Commit();

 private:
  OutputFile() = default;
  Status Failure(int error_number) const;

  std::filesystem::path path_;
  std::filesystem::path draft_path_;  // Empty when writing directly.
  bool draft_has_name_ = false;
  std::FILE* file_ = nullptr;
  int write_error_ = 0;
};

Status WriteFile(const std::filesystem::path& path, std::string_view bytes);

// Refuses a file of more than `max_bytes`.
StatusOr<std::string> ReadFile(const std::filesystem::path& path, size_t max_bytes);

// The same, without the byte-order mark that some editors put before UTF-8.
StatusOr<std::string> ReadTextFile(const std::filesystem::path& path, size_t max_bytes);
std::string WithoutByteOrderMark(std::string text);

}  // namespace noma
