#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "lib/base/check.h"

namespace noma {

// A device's position in the Roster, and so its index in every per-device column. It converts to an
// integer, for indexing, but no integer converts to it, so an id cannot be passed as a row.
enum DeviceRow : uint32_t {};

inline DeviceRow& operator++(DeviceRow& row) { return row = DeviceRow{row + 1}; }

// By row: whether the device is being removed.
using RowMask = std::vector<bool>;

// Erases the marked rows and keeps the order of the rest. A column may be shorter than the mask.
template <typename T>
void EraseRows(const RowMask& is_removed, std::vector<T>& column) {
  NOMA_DCHECK(column.size() <= is_removed.size());
  size_t kept = 0;
  for (size_t row = 0; row < column.size(); ++row) {
    if (!is_removed[row]) column[kept++] = column[row];
  }
  column.resize(kept);
}

}  // namespace noma
