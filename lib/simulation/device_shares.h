#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "lib/base/fairness.h"
#include "lib/base/ids.h"

namespace noma {

// Each device's offered and delivered packets, for Jain's fairness index.
class DeviceShares {
 public:
  void AddOffered(DeviceId device) { ++counts_[device].offered; }
  void AddDelivered(DeviceId device, int change) { counts_[device].delivered += change; }

  DeviceShares& operator+=(const DeviceShares& other) {
    for (const auto& [device, counts] : other.counts_) {
      counts_[device].offered += counts.offered;
      counts_[device].delivered += counts.delivered;
    }
    return *this;
  }

  // Over the devices that offered anything.
  double Jain() const {
    std::vector<double> shares;
    for (const auto& [device, counts] : counts_) {
      if (counts.offered == 0) continue;
      shares.push_back(static_cast<double>(counts.delivered) / static_cast<double>(counts.offered));
    }
    std::sort(shares.begin(), shares.end());  // The map's order differs from run to run.
    JainIndex jain;
    for (const double share : shares) jain.Add(share);
    return jain.value();
  }

 private:
  struct Counts {
    int64_t offered = 0;
    int64_t delivered = 0;
  };

  absl::flat_hash_map<DeviceId, Counts> counts_;
};

}  // namespace noma
