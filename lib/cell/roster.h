#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "lib/base/ids.h"
#include "lib/base/status.h"
#include "lib/cell/columns.h"

namespace noma {

// Maps device ids to rows. Rows are assigned in the order in which the devices first appear.
class Roster {
 public:
  explicit Roster(int max_devices) : max_devices_(max_devices) {}

  std::span<const DeviceId> ids() const { return ids_; }
  uint32_t size() const { return static_cast<uint32_t>(ids_.size()); }
  std::optional<DeviceRow> Find(DeviceRow row) const = delete;  // A row is not an id.
  std::optional<DeviceRow> Find(DeviceId id) const {
    const auto found = rows_.find(id);
    return found == rows_.end() ? std::nullopt : std::optional(found->second);
  }

  // Sets `rows` to the rows of `ids`, adding the devices that are new. Fails if an id is repeated
  // (unless that is allowed) or the cell is full; the caller must then undo the additions with
  // Truncate.
  enum class Repeats { kRefused, kAllowed };
  Status FindOrAdd(std::span<const DeviceId> ids, std::vector<DeviceRow>& rows,
                   Repeats repeats = Repeats::kRefused);
  void Truncate(uint32_t size);

  // Marks the rows of those of `ids` that are known.
  RowMask MaskOf(std::span<const DeviceId> ids) const;

  // The remaining devices keep their order, so their rows may decrease.
  void Remove(const RowMask& is_removed);

 private:
  int max_devices_;
  std::vector<DeviceId> ids_;
  absl::flat_hash_map<DeviceId, DeviceRow> rows_;
  std::vector<uint8_t> is_listed_;  // For finding repeats. All false between calls.
};

}  // namespace noma
