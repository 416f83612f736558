// One run of one policy, with its results as tables.
#pragma once

#include <cmath>
#include <functional>
#include <string>
#include <variant>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "client/lab/native/inputs.h"
#include "client/lab/native/user_policy.h"

namespace noma::lab {

struct RunOptions {
  std::variant<std::string, UserPolicy> policy;
  uint64_t run = 0;
  bool keeps_grants = true;
  std::function<void()> on_frame;  // It may throw to end the run.
};

// docs/lab.md describes the columns.
struct RunTables {
  Table run;  // Scalars.
  Table devices;
  Table grants;
  std::vector<std::string> warnings;
  std::vector<std::string> assumptions;
};

StatusOr<RunTables> RunInPaperCell(InputFactory& inputs, const RunOptions& options);
StatusOr<RunTables> RunInNrCell(InputFactory& inputs, const RunOptions& options);

// What both kinds of cell count for a device.
struct DeviceTally {
  DeviceId device = 0;
  double snr_sum_db = 0;
  int64_t snr_reports = 0;
  int64_t packets = 0;
  int64_t delivered = 0;
  int64_t delivered_bits = 0;
  int64_t delay_sum_slots = 0;
  int64_t grants = 0;
  double energy_j = 0;
};

class DeviceTallies {
 public:
  DeviceTally& operator[](DeviceId device) {
    return tallies_.try_emplace(device, DeviceTally{device}).first->second;
  }

  // `channel` is a ChannelReport or SnrColumns.
  template <typename Channel>
  void AddSnrs(const Channel& channel) {
    for (size_t i = 0; i < channel.devices.size(); ++i) {
      DeviceTally& tally = (*this)[channel.devices[i]];
      tally.snr_sum_db += channel.snr_db[i];
      ++tally.snr_reports;
    }
  }

  std::vector<DeviceTally> InOrderOfId() const;
  Table ToTable(const std::function<std::string(DeviceId)>& name_of) const;

 private:
  absl::flat_hash_map<DeviceId, DeviceTally> tallies_;
};

// NaN if `count` is 0.
inline double MeanOf(double sum, int64_t count) {
  return count == 0 ? NAN : sum / static_cast<double>(count);
}

}  // namespace noma::lab
