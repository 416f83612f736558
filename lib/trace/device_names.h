#pragma once

#include <string>
#include <string_view>

#include <absl/container/flat_hash_map.h>

#include "lib/base/ids.h"
#include "lib/base/status.h"

namespace noma {

inline constexpr size_t kMaxDeviceNameBytes = 256;

// Remembers the text behind the ids of a trace's devices.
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

}  // namespace noma
