#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "lib/base/status.h"

namespace noma {

inline constexpr int kMaxJsonDepth = 64;
inline constexpr size_t kMaxJsonObjectBytes = 16 << 20;

// Splits text into its outermost JSON objects, whether they are one to a line, back to back or in
// an array. It bounds their size and depth before a parser sees them, and turns the NaN and
// Infinity that Python writes into null.
class JsonSplitter {
 public:
  // Consumes `text` up to the end of the next object and returns true, or consumes all of it and
  // returns false.
  StatusOr<bool> Take(std::string_view& text);

  const std::string& object() const { return object_; }
  int64_t first_line() const { return first_line_; }
  int64_t line() const { return line_; }
  bool is_in_object() const { return depth_ > 0; }

  // The number of lines with other text between objects, such as the topic before an MQTT message.
  int64_t stray_lines() const { return stray_lines_; }

 private:
  Status TakeBetweenObjects(char c);
  Status TakeInObject(char c);
  void ReplaceNonFiniteWord();

  char previous_ = 0;
  int64_t line_ = 1;
  int64_t stray_lines_ = 0;
  int64_t last_stray_line_ = 0;

  std::string object_;
  int64_t first_line_ = 1;
  int depth_ = 0;
  bool is_in_string_ = false;
  bool is_escaped_ = false;
  bool is_in_comment_ = false;
};

}  // namespace noma
