// Checks a group against the SINR rule, in linear units and with the C library's arithmetic, so
// that it shares no code with the policies that it judges.
#pragma once

#include <span>

#include "lib/base/ids.h"
#include "lib/base/status.h"
#include "lib/radio/power_grid.h"

namespace noma {

struct Transmission {
  DeviceId device = 0;
  double received_db = 0;  // Over noise.
  double min_sinr_db = 0;
};

// `group` is in decoding order. Names the first rule that it breaks.
Status CheckGroup(std::span<const Transmission> group, int max_group);

// A grant may lower a device's own power, to one that the radio can produce.
Status CheckGrantedPower(float granted_dbm, float own_dbm, const PowerGrid& grid);

}  // namespace noma
