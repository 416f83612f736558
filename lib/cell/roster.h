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

// Gives each device of a cell a row, in order of first mention.
class Roster {
 public:
  explicit Roster(int max_devices) : max_devices_(max_devices) {}

  std::span<const DeviceId> ids() const { return ids_; }
  uint32_t size() const { return static_cast<uint32_t>(ids_.size()); }
  std::optional<uint32_t> Find(DeviceId id) const {
    const auto found = rows_.find(id);
    return found == rows_.end() ? std::nullopt : std::optional(found->second);
  }

  // Sets `rows` to the rows of `ids`, and enrols the ones that are new. Refuses a device that is
  // there twice, and one too many; the caller then undoes the enrolment with Truncate.
  enum class Repeats { kRefused, kAllowed };
  Status Enrol(std::span<const DeviceId> ids, std::vector<uint32_t>& rows,
               Repeats repeats = Repeats::kRefused);
  void Truncate(uint32_t size);

  // Marks the rows of those of `ids` that are known.
  RowMask MaskOf(std::span<const DeviceId> ids) const;

  // Later devices move up.
  void Remove(const RowMask& is_leaving);

 private:
  int max_devices_;
  std::vector<DeviceId> ids_;
  absl::flat_hash_map<DeviceId, uint32_t> rows_;
  std::vector<uint8_t> is_listed_;  // All false between calls.
};

}  // namespace noma
