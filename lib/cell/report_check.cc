#include "lib/cell/report_check.h"

#include <cmath>

#include "lib/base/text.h"
#include "lib/radio/units.h"

namespace noma {

Status CheckSnrColumn(std::span<const DeviceId> devices, std::span<const float> snr_db) {
  if (devices.size() != snr_db.size()) {
    return Invalid("device_ids has {} values and snr_db has {}", devices.size(), snr_db.size());
  }
  int in_range = 0;  // Counting, unlike searching, vectorises.
  for (const float value : snr_db) in_range += std::abs(value) <= kMaxAbsSnrDb;
  if (in_range == std::ssize(snr_db)) return OkStatus();

  size_t i = 0;
  while (std::abs(snr_db[i]) <= kMaxAbsSnrDb) ++i;
  return CheckRange(fmt::format("snr_db[{}] (device {})", i, devices[i]), snr_db[i], -kMaxAbsSnrDb,
                    kMaxAbsSnrDb);
}

Status CheckChosenPower(std::string_view field, std::optional<float> power_dbm) {
  return power_dbm == kSilentDbm ? OkStatus()
                                 : CheckRange(field, power_dbm, kMinPowerDbm, kMaxPowerDbm);
}

Status Validate(const ResumePoint& resume) {
  return FirstError(
      {CheckRange("first_unfinished_frame", resume.first_unfinished_frame, 0, kMaxFrame + 1),
       CheckRange("first_unopened_frame", resume.first_unopened_frame, 0,
                  resume.first_unfinished_frame + 1)});
}

Status CheckReportOrder(SlotTime time, const std::optional<SlotTime>& last_report,
                        FrameNumber first_unfinished_frame) {
  constexpr std::string_view kWrap =
      "frame numbers never go back: if this is an SFN, add 1024 for each time that it has wrapped";
  if (time < last_report) {
    return Error(StatusCode::kFailedPrecondition,
                 "frame {} slot {} is older than the last report, of frame {} slot {}; {}",
                 time.frame, time.slot, last_report->frame, last_report->slot, kWrap);
  }
  if (time.frame < first_unfinished_frame) {
    return Error(StatusCode::kFailedPrecondition,
                 "frame is {}, which has ended; the next is {}, and {}", time.frame,
                 first_unfinished_frame, kWrap);
  }
  return OkStatus();
}

}  // namespace noma
