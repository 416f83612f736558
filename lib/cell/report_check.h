// The rules of a slot report that need nothing but the cell's configuration.
#pragma once

#include "lib/cell/config.h"
#include "lib/cell/messages.h"

namespace noma {

// A power that a device may be asked to use, or kSilentDbm.
Status CheckChosenPower(std::string_view field, std::optional<float> power_dbm);

// Names the first field that is wrong, and its value.
Status CheckReport(const SlotReport& report, const CellConfig& config);

}  // namespace noma
