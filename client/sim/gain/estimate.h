// What a recorded cell would carry with one device a group, and with NOMA.
//
// Only UEs that send at the same time can share PRBs, so a few periods of the recording are
// simulated separately. They are sampled at equal steps of the cumulative bytes, so the harmonic
// mean of their capacities is the rate at which the whole recording's traffic would be carried.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/sim/gain/recording.h"

namespace noma {

inline constexpr std::string_view kOneDevicePolicy = "earliest-deadline";

// gain_command.cc describes each field.
struct GainOptions {
  std::string policy = "bms-power";
  std::vector<double> residuals = {0.001, 0.01, 0.05};
  int periods = 6;
  int ue_copies = 1;
  int threads = 1;
};

struct SchemeEstimate {
  std::string policy;
  std::optional<double> residual;  // Absent for one device a group.
  double whole_slots_mbps = 0;
  double capacity_mbps = 0;  // In each period, with the better of whole and half slots.
  // The capacity over that of one device a group, and its range over the periods.
  double gain = 1;
  double least_gain = 1;
  double most_gain = 1;
  // For the recording's own traffic, in whole slots.
  double loss = 0;
  double prbs_per_second = 0;
};

struct GainEstimate {
  double offered_mbps = 0;
  std::optional<double> gnb_prbs_per_second;
  int most_ues_at_once = 0;
  int periods = 0;                      // That were simulated.
  double unreachable_share = 0;         // Of the bytes, which no scheme could carry at any load.
  std::vector<SchemeEstimate> schemes;  // One device a group first. Empty if no period is left.
};

StatusOr<GainEstimate> EstimateGain(const TestbedRecording& recording, const NrSetup& setup,
                                    const GainOptions& options, uint64_t seed);

}  // namespace noma
