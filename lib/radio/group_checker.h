// Checks a group against the SINR rule. It uses linear units and the C library's arithmetic, so
// that it shares no code with the policies that it checks.
#pragma once

#include <span>

#include "lib/base/ids.h"
#include "lib/base/status.h"
#include "lib/radio/power_grid.h"

namespace noma {

struct Transmission {
  DeviceId device = 0;
  double received_db = 0;  // Relative to the noise.
  double min_sinr_db = 0;
};

// `group` is in decoding order. The error describes the first violation.
Status CheckGroup(std::span<const Transmission> group, int max_group);

// A grant may lower a device's own power, to one that the radio can produce.
Status CheckGrantedPower(float granted_dbm, float own_dbm, const PowerGrid& grid);

}  // namespace noma
