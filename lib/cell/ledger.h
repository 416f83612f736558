#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "lib/cell/columns.h"
#include "lib/cell/config.h"
#include "lib/radio/units.h"

namespace noma {

// The energy that each device has left in this round, by row.
class Ledger {
 public:
  double battery_j(uint32_t row) const { return battery_j_[row]; }

  void Prefetch(uint32_t row) const { __builtin_prefetch(&battery_j_[row]); }

  // Adds full batteries up to `devices` rows.
  void Grow(uint32_t devices, const DeviceConfig& config) {
    battery_j_.resize(devices, Capacity(config));
  }

  void Remove(const RowMask& is_leaving) { EraseRows(is_leaving, battery_j_); }

  void Refill(uint32_t row, const DeviceConfig& config) { battery_j_[row] = Capacity(config); }

  // Fits a balance to a battery. It never adds energy, or registering again would be a recharge.
  void Fit(uint32_t row, const DeviceConfig& config, double battery_j) {
    battery_j_[row] = std::min(battery_j, Capacity(config));
  }

  // `wanted_dbm`, or less if the battery and `prepaid_j` cannot keep that up for `seconds`.
  double Affordable(uint32_t row, double wanted_dbm, double seconds, double prepaid_j = 0) const {
    if (std::isinf(battery_j_[row])) return wanted_dbm;
    const double limit_dbm = WattsToDbm((battery_j_[row] + prepaid_j) / seconds);
    return wanted_dbm <= limit_dbm + kRoundingDb ? wanted_dbm : limit_dbm;
  }

  // Returns the energy taken.
  double Spend(uint32_t row, double power_dbm, double seconds) {
    double& battery_j = battery_j_[row];
    double energy_j = DbmToWatts(power_dbm) * seconds;
    if (energy_j > battery_j * (1 - kRoundingShare)) energy_j = battery_j;
    battery_j -= energy_j;
    return energy_j;
  }

 private:
  // Powers are floats, so the last of τ equal levels may miss the balance by a hair either way.
  // It still counts as a whole level, and leaves exactly nothing.
  static constexpr double kRoundingDb = 5e-4;
  static constexpr double kRoundingShare = 1.2e-4;

  static double Capacity(const DeviceConfig& config) {
    return config.battery_j.value_or(kInfinity);
  }

  std::vector<double> battery_j_;
};

}  // namespace noma
