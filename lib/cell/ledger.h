#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "lib/base/check.h"
#include "lib/cell/columns.h"
#include "lib/cell/config.h"
#include "lib/radio/units.h"

namespace noma {

// The energy that each device has left in this round, by row.
class Ledger {
 public:
  double battery_j(DeviceRow row) const { return battery_j_[row]; }

  void Prefetch(DeviceRow row) const { __builtin_prefetch(&battery_j_[row]); }

  // Adds full batteries up to `devices` rows.
  void Grow(uint32_t devices, const DeviceConfig& config) {
    battery_j_.resize(devices, Capacity(config));
  }

  void Remove(const RowMask& is_removed) { EraseRows(is_removed, battery_j_); }

  void Refill(DeviceRow row, const DeviceConfig& config) { battery_j_[row] = Capacity(config); }

  // Sets the balance, capped at the battery's capacity. It does not refill, so that registering
  // again cannot recharge a device.
  void SetBalance(DeviceRow row, const DeviceConfig& config, double battery_j) {
    battery_j_[row] = std::min(battery_j, Capacity(config));
  }

  // `wanted_dbm`, or less if the battery and `prepaid_j` cannot sustain it for `seconds`.
  double Affordable(DeviceRow row, double wanted_dbm, double seconds, double prepaid_j = 0) const {
    if (std::isinf(battery_j_[row])) return wanted_dbm;
    const double limit_dbm = WattsToDbm((battery_j_[row] + prepaid_j) / seconds);
    return wanted_dbm <= limit_dbm + kRoundingDb ? wanted_dbm : limit_dbm;
  }

  // Deducts the energy of a transmission, and returns the amount deducted.
  double Spend(DeviceRow row, double power_dbm, double seconds) {
    NOMA_DCHECK(seconds >= 0);
    double& battery_j = battery_j_[row];
    double energy_j = DbmToWatts(power_dbm) * seconds;
    if (energy_j > battery_j * (1 - kRoundingShare)) energy_j = battery_j;
    battery_j -= energy_j;
    return energy_j;
  }

 private:
  // Powers are rounded to floats, so the last of τ equal levels may cost slightly more or less than
  // the remaining balance. Within these tolerances it is allowed in full and empties the battery.
  static constexpr double kRoundingDb = 5e-4;
  static constexpr double kRoundingShare = 1.2e-4;

  static double Capacity(const DeviceConfig& config) {
    return config.battery_j.value_or(kInfinity);
  }

  std::vector<double> battery_j_;
};

}  // namespace noma
