#include "lib/trace/device_names.h"

#include "lib/base/text.h"
#include "lib/cell/config.h"

namespace noma {

StatusOr<DeviceId> DeviceNames::Add(std::string_view name) {
  const DeviceId id = DeviceIdOf(name);
  if (const auto known = names_.find(id); known != names_.end()) {
    if (known->second == name) return id;
    return Invalid("the devices {} and {} get the same id; rename one", Quoted(known->second),
                   Quoted(name));
  }
  if (name.empty()) return Invalid("the device has no name");
  if (name.size() > kMaxDeviceNameBytes) {
    return Invalid("the name {} is longer than {} bytes", Quoted(name), kMaxDeviceNameBytes);
  }
  if (const int limit = CellLimits().devices; std::ssize(names_) == limit) {
    return Invalid("{} is one device more than the limit of {}", Quoted(name), limit);
  }
  names_.emplace(id, name);
  return id;
}

std::string DeviceNames::NameOf(DeviceId id) const {
  const auto known = names_.find(id);
  return known == names_.end() ? std::to_string(id) : known->second;
}

}  // namespace noma
