#pragma once

#include <cstddef>
#include <vector>

namespace noma {

// By row: whether the device is leaving.
using RowMask = std::vector<bool>;

// Closes the gaps, keeping the order. A column may be shorter than the mask.
template <typename T>
void EraseRows(const RowMask& is_leaving, std::vector<T>& column) {
  size_t kept = 0;
  for (size_t row = 0; row < column.size(); ++row) {
    if (!is_leaving[row]) column[kept++] = column[row];
  }
  column.resize(kept);
}

}  // namespace noma
