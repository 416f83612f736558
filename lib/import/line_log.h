// The reader of Syntax::kLines and Syntax::kConsole.
#pragma once

#include <memory>
#include <string_view>

#include "lib/import/record_decoder.h"

namespace noma {

class LineLog {
 public:
  // `decoder` must outlive it.
  static std::unique_ptr<LineLog> Create(RecordDecoder& decoder);
  virtual ~LineLog() = default;

  // `is_whole` is false for a last line with no line end.
  virtual Status Take(std::string_view line, bool is_whole) = 0;
};

}  // namespace noma
