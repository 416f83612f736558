#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "lib/trace/table/text_file.h"

namespace noma {

// Removes ANSI colour escapes. LineReader does this itself.
std::string WithoutColours(std::string_view text);

// Splits a file at LF, CRLF or CR. Each line is valid UTF-8 with no byte-order mark, colour escape
// or NUL. Bytes that are not UTF-8 are read as Windows-1252, which keeps distinct names distinct.
class LineReader {
 public:
  // Starts from the top of `file`, which must outlive the reader.
  explicit LineReader(TextFile& file) : file_(&file) { file.Rewind(); }

  // Returns false at the end.
  StatusOr<bool> Next();

  // Valid until the next call.
  std::string_view line() const { return is_clean_ ? raw_line_ : cleaned_line_; }
  int64_t number() const { return number_; }
  std::string place() const { return file_->Place(number_); }

  // False only for a last line with no line end.
  bool is_terminated() const { return is_terminated_; }

  // A warning for the user, once Windows-1252 had to be assumed.
  const std::optional<std::string>& encoding_warning() const { return encoding_warning_; }

 private:
  Status Refill();
  void Clean();

  TextFile* file_;
  std::string buffer_;
  size_t start_ = 0;  // Of the next line in buffer_.
  bool is_drained_ = false;

  int64_t number_ = 0;
  std::string_view raw_line_;
  std::string cleaned_line_;
  bool is_clean_ = true;
  bool is_terminated_ = true;
  std::optional<std::string> encoding_warning_;
};

}  // namespace noma
