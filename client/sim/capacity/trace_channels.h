// The channels of a trace, combined with generated traffic.
#pragma once

#include <memory>
#include <vector>

#include "lib/simulation/nr_scenario.h"
#include "lib/trace/any_trace.h"

namespace noma {

class TraceChannels {
 public:
  // Takes the SNRs of a trace of either kind. Slots without rows are left out.
  static StatusOr<TraceChannels> Read(const AnyTrace& trace);

  const std::vector<DeviceId>& devices() const { return devices_; }

  // Endless slots from `start`, a fraction of the trace in [0, 1). The trace repeats. Every
  // device has an SNR from the first slot on: its latest, or else its first.
  std::unique_ptr<NrSource> MakeSource(const NrTraffic& traffic, const CellConfig& cell,
                                       uint64_t seed, double start) const;

 private:
  class Source;

  void AddSlot(const std::vector<DeviceId>& devices, const std::vector<float>& snr_db);

  std::vector<DeviceId> devices_;  // In order of first sample.
  std::vector<float> first_snr_db_;
  absl::flat_hash_map<DeviceId, uint32_t> index_of_;
  std::vector<std::pair<uint32_t, float>> samples_;  // An index into devices_, and an SNR.
  std::vector<size_t> slot_starts_ = {0};            // In samples_, and then its end.
};

}  // namespace noma
