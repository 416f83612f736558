// A file's text as UTF-8, a block at a time, however it was compressed or encoded.
#pragma once

#include <iconv.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "lib/base/status.h"

struct gzFile_s;

namespace noma {

// A pipe is copied to a temporary file, since readers make more than one pass.
inline constexpr int64_t kMaxPipeBytes = int64_t{4} << 30;

inline constexpr size_t kMaxLineBytes = 1 << 20;

class TextFile {
 public:
  // `encoding` is a name that iconv knows. A byte-order mark takes precedence. With neither, the
  // bytes pass unchanged, so they may not be valid UTF-8.
  static StatusOr<std::unique_ptr<TextFile>> Open(const std::filesystem::path& path,
                                                  const std::string& encoding = "");

  TextFile(const TextFile&) = delete;
  TextFile& operator=(const TextFile&) = delete;
  ~TextFile();

  // Appends a block to `text`, or returns false at the end. The caller adds the place to an error.
  StatusOr<bool> Read(std::string& text);
  void Rewind();

  const std::string& name() const { return name_; }
  std::string Place(int64_t line) const { return fmt::format("{}:{}", name_, line); }

  size_t max_line_bytes() const { return max_line_bytes_; }
  void set_max_line_bytes(size_t bytes) { max_line_bytes_ = bytes; }

  // Called after each block, with the position in the file from 0 to 1.
  void OnProgress(std::function<void(double)> listener) { on_progress_ = std::move(listener); }

 private:
  TextFile() = default;
  Status ChooseEncoding(const std::string& requested);
  StatusOr<bool> ReadBytes(std::string& bytes);

  std::string name_;
  size_t max_line_bytes_ = kMaxLineBytes;
  int64_t size_bytes_ = 0;
  gzFile_s* file_ = nullptr;
  std::string encoding_;  // Empty if nothing is converted.
  iconv_t converter_{};
  std::string unconverted_;
  std::function<void(double)> on_progress_;
};

}  // namespace noma
