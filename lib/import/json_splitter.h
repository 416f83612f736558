#pragma once

#include <cstdint>
#include <string>

#include "lib/trace/table/text_file.h"

namespace noma {

inline constexpr int kMaxJsonDepth = 64;
inline constexpr size_t kMaxJsonObjectBytes = 16 << 20;

// Cuts a file into its outermost JSON objects, whether they stand one to a line, back to back or in
// an array. It bounds their size and depth before a parser sees them, and turns the NaN and
// Infinity that Python writes into null.
class JsonSplitter {
 public:
  explicit JsonSplitter(TextFile& file) : file_(file) { file.Rewind(); }

  // Returns false at the end.
  StatusOr<bool> Next();

  const std::string& object() const { return object_; }
  int64_t first_line() const { return first_line_; }

  // After the end: the file stops inside an object.
  bool is_cut_short() const { return depth_ > 0; }

 private:
  Status TakeBetweenObjects(char c);
  Status TakeInObject(char c);
  void ReplaceNonFiniteWord();

  TextFile& file_;
  std::string block_;
  size_t position_ = 0;
  char previous_ = 0;
  int64_t line_ = 1;

  std::string object_;
  int64_t first_line_ = 1;
  int depth_ = 0;
  bool is_in_string_ = false;
  bool is_escaped_ = false;
  bool is_in_comment_ = false;
};

}  // namespace noma
