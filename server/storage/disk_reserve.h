#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>
#include <utility>

namespace noma {

// A file that holds disk space until it is needed: deleting a cell writes before it frees anything.
class DiskReserve {
 public:
  explicit DiskReserve(std::filesystem::path path) : path_(std::move(path)) {}

  // Does nothing while the disk has little room.
  void Hold() {
    if (is_held_) return;
    std::error_code error;
    if (std::filesystem::file_size(path_, error) == kBytes) is_held_ = true;
    if (is_held_ || std::filesystem::space(path_.parent_path(), error).available < 2 * kBytes)
      return;
    const int file = open(path_.c_str(), O_CREAT | O_WRONLY | O_CLOEXEC, 0666);
    if (file < 0) return;
    is_held_ = posix_fallocate(file, 0, kBytes) == 0;
    close(file);
    if (!is_held_) Release();
  }

  void Release() {
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
    is_held_ = false;
  }

 private:
  // A checkpoint of a full write-ahead log, and the deletion's own pages.
  static constexpr uintmax_t kBytes = 3 << 20;

  std::filesystem::path path_;
  bool is_held_ = false;
};

}  // namespace noma
