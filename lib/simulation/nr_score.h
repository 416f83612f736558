// Summary statistics of a run's packets: loss, delay and fairness.
#pragma once

#include <cstdint>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "lib/base/fairness.h"
#include "lib/simulation/nr_network.h"

namespace noma {

struct NrScore {
  int64_t packets = 0;
  int64_t delivered = 0;
  double loss = 0;
  double weakest_tenth_loss = 0;  // Of the packets of the tenth of the devices with the least SNR.
  int delay_slots_p50 = 0;
  int delay_slots_p99 = 0;
  // Of each device's delivered share of its packets or, for full buffers, of its decoded bytes.
  double jain = 1;
  int64_t decoded_bytes = 0;
  bool has_full_buffers = false;
  AirTotals air;

  double first_transmission_bler() const;
  double mean_group() const;
  double PrbUse(int prbs) const;
};

double ThroughputMbps(const NrScore& score, const CellConfig& cell);

class NrScorer {
 public:
  void Add(const PacketFate& packet);
  // Folds a device that has left into the totals. It is not counted among the weakest tenth.
  void Remove(const DeviceTotals& device);
  NrScore Summarize(const NrNetwork& network) const;

 private:
  struct PacketCounts {
    int64_t offered = 0;
    int64_t delivered = 0;
  };

  int DelayPercentile(int percent, int64_t delivered) const;

  absl::flat_hash_map<DeviceId, PacketCounts> counts_;
  std::vector<int64_t> packets_by_delay_;
  NrScore removed_;
  JainIndex removed_jain_;
};

}  // namespace noma
