// Validation of an NR report, as far as it depends only on the configuration.
#pragma once

#include <span>

#include "lib/cell/config.h"
#include "lib/nr/messages.h"

namespace noma {

// Each error names the first invalid field and its value.
Status CheckDeviceSettings(const DeviceSettings& settings, int grant_lead_slots);
Status CheckDeviceUpdates(std::span<const DeviceUpdate> updates, int grant_lead_slots);
Status CheckReport(const NrReport& report, const CellConfig& config);

// Checks against the limits of any carrier, since the cell may have been updated after the
// decision.
Status CheckStoredDecision(const NrDecision& decision);

}  // namespace noma
