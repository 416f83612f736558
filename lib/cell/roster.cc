#include "lib/cell/roster.h"

#include <algorithm>

#include "lib/base/check.h"

namespace noma {

Status Roster::FindOrAdd(std::span<const DeviceId> ids, std::vector<DeviceRow>& rows,
                         Repeats repeats) {
  Status status;
  rows.clear();
  // Reserve for the first report, to avoid repeated reallocation.
  const size_t at_least = std::min<size_t>(ids.size(), max_devices_);
  rows.reserve(at_least);
  if (ids_.empty()) {
    ids_.reserve(at_least);
    rows_.reserve(at_least);
  }
  for (size_t i = 0; i < ids.size(); ++i) {
    constexpr size_t kLookAhead = 8;
    if (i + kLookAhead < ids.size()) rows_.prefetch(ids[i + kLookAhead]);
    const DeviceId id = ids[i];
    const auto [entry, is_new] = rows_.try_emplace(id, DeviceRow{size()});
    if (is_new) {
      ids_.push_back(id);
      is_listed_.push_back(false);
      if (std::ssize(ids_) > max_devices_) {
        status = Error(StatusCode::kResourceExhausted,
                       "device {} is one more than the {} devices that a cell may have", id,
                       max_devices_);
        break;
      }
    } else if (is_listed_[entry->second] && repeats == Repeats::kRefused) {
      status = Invalid("device {} is listed twice", id);
      break;
    }
    is_listed_[entry->second] = true;
    rows.push_back(entry->second);
  }
  for (const DeviceRow row : rows) is_listed_[row] = false;
  return status;
}

void Roster::Truncate(uint32_t size) {
  NOMA_DCHECK(size <= ids_.size());
  for (const DeviceId id : ids().subspan(size)) rows_.erase(id);
  ids_.resize(size);
  is_listed_.resize(size);
}

RowMask Roster::MaskOf(std::span<const DeviceId> ids) const {
  RowMask mask(size());
  for (const DeviceId id : ids) {
    if (const std::optional<DeviceRow> row = Find(id)) mask[*row] = true;
  }
  return mask;
}

void Roster::Remove(const RowMask& is_removed) {
  NOMA_DCHECK(is_removed.size() == size());
  EraseRows(is_removed, ids_);
  is_listed_.resize(size());
  rows_.clear();
  for (DeviceRow row{}; row < size(); ++row) rows_[ids_[row]] = row;
}

}  // namespace noma
