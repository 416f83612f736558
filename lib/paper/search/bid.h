// The SINR rule in the one form that bms-deadline and bms-power both search.
//
// A group grows from its last-decoded member to its first. Its load is the noise plus the members
// so far, relative to noise, and starts at 1. A device may join while the load is low enough, and
// then raises it by its own received power.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "lib/radio/sinr.h"

namespace noma {

// A device that would decode alone. Powers are linear, as received.
struct Bid {
  double max_load = 0;     // The most that it can decode over.
  double least_power = 0;  // The lowest that it can send at.
  double target_sinr = 0;  // It raises its power to reach this; 0 if its power is fixed.
  uint32_t row = 0;

  // `step_db` is the distance between the powers above least_power; 0 for any power.
  double PowerOver(double load, double step_db) const {
    const double power = std::max(least_power, target_sinr * load);
    if (step_db == 0 || power == least_power) return power;
    const double steps = std::ceil((LinearToDb(power / least_power) - kSinrToleranceDb) / step_db);
    return least_power * DbToLinear(steps * step_db);
  }

  double LoadAfter(double load, double step_db) const { return load + PowerOver(load, step_db); }

  // The most load that it can join and leave no more than `limit`, were there no power steps.
  double MaxLoadBefore(double limit) const {
    return std::min({max_load, limit - least_power, limit / (1 + target_sinr)});
  }
};

// One block's bids as columns, which convert from dB several times faster than rows.
struct Bids {
  std::vector<uint32_t> row;
  std::vector<double> max_load;
  std::vector<double> least_power;
  std::vector<double> target_sinr;
  std::vector<double> turn;  // Bids join a group in rising turn.

  uint32_t size() const { return static_cast<uint32_t>(row.size()); }

  Bid operator[](uint32_t i) const { return {max_load[i], least_power[i], target_sinr[i], row[i]}; }
};

}  // namespace noma
