// Numbers as people and spreadsheets write them: 12.5, 12,5, 1 234,5, 1,234.5 and 1.25E+01.
#pragma once

#include <cstdint>
#include <string_view>

#include "lib/base/status.h"

namespace noma {

// The decimal marks that occur unambiguously in a file. They decide how to read 1,234 and 1.234.
struct DecimalMarks {
  bool point = false;
  bool comma = false;

  void Observe(std::string_view field);
};

// Empty, or a word such as n/a, NaN, null or -.
bool IsMissing(std::string_view field);

// For float, double and uint64_t. A whole number may be written 12.0 or 1.2E+01.
template <typename T>
Status ParseNumber(std::string_view field, DecimalMarks marks, T& value);

}  // namespace noma
