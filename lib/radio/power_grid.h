#pragma once

#include <algorithm>
#include <cmath>

#include "lib/radio/units.h"

namespace noma {

// The powers that a radio can produce: multiples of `step_db`, in dBm, from `min_dbm` up.
struct PowerGrid {
  double min_dbm = kMinPowerDbm;
  double step_db = 0;  // 0 for any power.

  // The highest power not above `dbm`, or kSilentDbm.
  double AtMost(double dbm) const {
    if (step_db > 0) dbm = std::floor((dbm + kSlackDb) / step_db) * step_db;
    return dbm >= min_dbm - kSlackDb ? dbm : kSilentDbm;
  }

  // The lowest power not below `dbm`.
  double AtLeast(double dbm) const {
    dbm = std::max(dbm, min_dbm);
    return step_db > 0 ? std::ceil((dbm - kSlackDb) / step_db) * step_db : dbm;
  }

  // Tolerance, so that a power on the grid stays on it after being rounded to a float.
  static constexpr double kSlackDb = 1e-5;
};

}  // namespace noma
