// The SINR rule in linear units, in a form that covers both fixed and adjustable powers.
//
// A group is built from its last-decoded member to its first. Throughout this folder `interference`
// is the noise plus the received powers of the members so far, relative to the noise, so it starts
// at 1. A device can join while that is at most its max_interference, and adds its own power to it.
//
// Example: A, B and C are received at 4, 8 and 20, and each needs an SINR of 3. Their
// max_interference is 1.33, 2.67 and 6.67. Once A has joined the interference is 5, so C can join
// and B cannot.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "lib/radio/sinr.h"

namespace noma {

// The link budget of one candidate. Powers are linear, as received, and relative to the noise.
struct LinkBudget {
  double max_interference = 0;  // The highest at which it still decodes.
  double min_power = 0;         // At its lowest transmit power.
  double target_sinr = 0;       // It raises its power to reach this; 0 if its power is fixed.
  uint32_t row = 0;

  // Its received power if it joins at this interference. `step_db` is the step between the allowed
  // powers above min_power, or 0 if any power is allowed.
  double RequiredPower(double interference, double step_db) const {
    const double power = std::max(min_power, target_sinr * interference);
    if (step_db == 0 || power == min_power) return power;
    const double steps = std::ceil((LinearToDb(power / min_power) - kSinrToleranceDb) / step_db);
    return min_power * DbToLinear(steps * step_db);
  }

  double InterferenceAfter(double interference, double step_db) const {
    return interference + RequiredPower(interference, step_db);
  }

  // The highest interference at which it can join without raising the total above `limit`. Power
  // steps are ignored.
  double MaxInterferenceBefore(double limit) const {
    return std::min({max_interference, limit - min_power, limit / (1 + target_sinr)});
  }
};

// The candidates of one resource block, as columns, which convert from dB several times faster than
// structs.
struct LinkBudgets {
  std::vector<uint32_t> row;
  std::vector<double> max_interference;
  std::vector<double> min_power;
  std::vector<double> target_sinr;
  std::vector<double> order_key;  // Candidates join a group in rising order of this.

  uint32_t size() const { return static_cast<uint32_t>(row.size()); }

  LinkBudget operator[](uint32_t i) const {
    return {max_interference[i], min_power[i], target_sinr[i], row[i]};
  }
};

}  // namespace noma
