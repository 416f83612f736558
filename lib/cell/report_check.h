// The checks of a slot report that both kinds of cell share.
#pragma once

#include <span>

#include "lib/cell/messages.h"

namespace noma {

Status CheckSnrColumn(std::span<const DeviceId> devices, std::span<const float> snr_db);

// Accepts a power in the valid range, or kSilentDbm.
Status CheckChosenPower(std::string_view field, std::optional<float> power_dbm);

Status Validate(const ResumePoint& resume);

// Refuses a report that is older than the last, or for a frame that has ended.
Status CheckReportOrder(SlotTime time, const std::optional<SlotTime>& last_report,
                        FrameNumber first_unfinished_frame);

}  // namespace noma
