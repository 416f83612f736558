// Turns the resampler's slots into an NR cell's: a log's channels, with traffic that is generated
// or taken from its buffers.
#pragma once

#include <optional>

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include "lib/import/resampler.h"
#include "lib/simulation/nr_scenario.h"

namespace noma {

struct NrLogOptions {
  NrTraffic traffic;           // Its load is ignored.
  std::optional<double> load;  // Chosen to suit the number of devices if absent.
  double measured_prbs = 1;
};

// `load` and `measured_prbs`.
SettingTable<NrLogOptions> NrLogSettings();
Status Validate(const NrLogOptions& options);

// The options' traffic with its load filled in.
NrTraffic TrafficOf(const NrLogOptions& options, const CellConfig& cell, size_t devices);

class NrSlotMaker {
 public:
  NrSlotMaker(const Measurements& log, const CellConfig& cell, const NrLogOptions& options,
              const ResampleOptions& resample);

  // `slot` lists every device that has a channel. `report` lists only the changes.
  void Make(const SlotReport& slot, NrReport& report);

  // One line on what was made up.
  const std::string& DescribeTraffic() const { return traffic_description_; }

 private:
  std::string traffic_description_;
  double snr_gain_db_;
  std::optional<TrafficGenerator> traffic_;  // Absent if the packets are the log's buffers.
  absl::flat_hash_map<DeviceId, float> last_snr_db_;
  absl::flat_hash_set<DeviceId> present_;
  NrReport drawn_;
};

}  // namespace noma
