// The rules of a slot report that need nothing but the cell's configuration.
#pragma once

#include <span>

#include "lib/cell/config.h"
#include "lib/cell/messages.h"

namespace noma {

Status CheckSnrColumn(std::span<const DeviceId> devices, std::span<const float> snr_db);

// A power that a device may be asked to use, or kSilentDbm.
Status CheckChosenPower(std::string_view field, std::optional<float> power_dbm);

Status Validate(const ResumePoint& resume);

// Refuses a report that is older than the last, or for a frame that has ended.
Status CheckReportOrder(SlotTime time, const std::optional<SlotTime>& last_report,
                        FrameNumber first_unfinished_frame);

// Names the first field that is wrong, and its value.
Status CheckReport(const SlotReport& report, const CellConfig& config);

}  // namespace noma
