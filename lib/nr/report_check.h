// The rules of an NR report that need nothing but the cell's configuration.
#pragma once

#include <span>

#include "lib/cell/config.h"
#include "lib/nr/messages.h"

namespace noma {

// Each names the first field that is wrong, and its value.
Status CheckDeviceSettings(const DeviceSettings& settings, int grant_lead_slots);
Status CheckDeviceUpdates(std::span<const DeviceUpdate> updates, int grant_lead_slots);
Status CheckReport(const NrReport& report, const CellConfig& config);

// By the limits of any carrier, since an update may have come after the decision.
Status CheckStoredDecision(const NrDecision& decision);

}  // namespace noma
