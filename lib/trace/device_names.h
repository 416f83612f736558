#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "lib/base/ids.h"
#include "lib/base/status.h"

namespace noma {

inline constexpr size_t kMaxDeviceNameBytes = 256;

// Maps the ids of a trace's devices back to their names.
class DeviceNames {
 public:
  // DeviceIdOf(name). Refuses an empty or overlong name, two names with one id, and more devices
  // than a cell can hold.
  StatusOr<DeviceId> Add(std::string_view name);

  // The id in decimal, if it was never added.
  std::string NameOf(DeviceId id) const;

  const absl::flat_hash_map<DeviceId, std::string>& all() const { return names_; }

 private:
  absl::flat_hash_map<DeviceId, std::string> names_;
};

// A warning if two of these distinct names differ only in case, Unicode form, a trailing ".0" or
// the base of a number. They stay two devices, since stored traces and agents rely on their ids.
std::optional<std::string> WarningOfLookalikes(std::vector<std::string_view> names);

}  // namespace noma
