#include "lib/radio/group_checker.h"

#include <algorithm>
#include <cmath>

#include "lib/radio/sinr.h"

namespace noma {

Status CheckGroup(std::span<const Transmission> group, int max_group) {
  if (std::ssize(group) > max_group) {
    return Invalid("{} devices in a group of at most {}", group.size(), max_group);
  }
  double noise_and_interference = 1;
  for (auto member = group.rbegin(); member != group.rend(); ++member) {
    const auto is_same = [&](const Transmission& other) { return other.device == member->device; };
    if (std::any_of(group.rbegin(), member, is_same)) {
      return Invalid("device {} is twice in one group", member->device);
    }
    const double sinr_db = member->received_db - 10 * std::log10(noise_and_interference);
    if (!(sinr_db >= member->min_sinr_db - 3 * kSinrToleranceDb)) {
      return Invalid("device {} has an SINR of {:.4f} dB and needs {:.4f} dB", member->device,
                     sinr_db, member->min_sinr_db);
    }
    noise_and_interference += std::pow(10, member->received_db / 10);
  }
  return OkStatus();
}

Status CheckGrantedPower(float granted_dbm, float own_dbm, const PowerGrid& grid) {
  if (std::isnan(granted_dbm)) return Invalid("its power is NaN");
  if (granted_dbm > own_dbm) {
    return Invalid("{} dBm is more than its own power of {} dBm", granted_dbm, own_dbm);
  }
  if (granted_dbm < grid.min_dbm - PowerGrid::kSlackDb) {
    return Invalid("{} dBm is below min-power-dbm = {}", granted_dbm, grid.min_dbm);
  }
  if (std::abs(grid.AtMost(granted_dbm) - granted_dbm) > 2 * PowerGrid::kSlackDb) {
    return Invalid("{} dBm is not a multiple of power-step-db = {}", granted_dbm, grid.step_db);
  }
  return OkStatus();
}

}  // namespace noma
