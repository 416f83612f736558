#include "lib/cell/report_check.h"

#include <cmath>

#include "lib/base/text.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

Status CheckPacket(const Packet& packet, int slot, const CellConfig& config) {
  if (packet.bits == 0) return Invalid("bits is 0; leave out a device that has no packet");
  if (packet.deadline_slot <= slot || packet.deadline_slot > config.slots_per_frame) {
    return Invalid(
        "deadline_slot is {}; for a packet that arrives in slot {} it must be from {} to {}",
        packet.deadline_slot, slot, slot + 1, config.slots_per_frame);
  }
  return CheckChosenPower("power_dbm", packet.power_dbm);
}

Status CheckChannel(const SlotReport& report, size_t index, const CellConfig& config) {
  const ChannelReport& channel = report.channels[index];
  NOMA_RETURN_IF_ERROR(CheckRange("rb", channel.rb, 0, config.resource_blocks - 1));
  for (size_t earlier = 0; earlier < index; ++earlier) {
    if (report.channels[earlier].rb == channel.rb) {
      return Invalid("rb is {}, as in channels[{}]", ToText(channel.rb), earlier);
    }
  }
  return CheckSnrColumn(channel.devices, channel.snr_db);
}

}  // namespace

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

Status CheckReport(const SlotReport& report, const CellConfig& config) {
  NOMA_RETURN_IF_ERROR(CheckRange("frame", report.time.frame, 0, kMaxFrame));
  NOMA_RETURN_IF_ERROR(CheckRange("slot", report.time.slot, 0, config.slots_per_frame - 1));
  for (size_t i = 0; i < report.packets.size(); ++i) {
    const Status status = CheckPacket(report.packets[i], report.time.slot, config);
    if (!status.ok()) {
      return At(fmt::format("packets[{}] (device {})", i, report.packets[i].device), status);
    }
  }
  for (size_t i = 0; i < report.channels.size(); ++i) {
    const Status status = CheckChannel(report, i, config);
    if (!status.ok()) return At(fmt::format("channels[{}]", i), status);
  }
  for (size_t i = 0; i < report.feedback.size(); ++i) {
    const Status status = CheckChosenPower("retry_power_dbm", report.feedback[i].retry_power_dbm);
    if (!status.ok()) return At(fmt::format("feedback[{}]", i), status);
    const SlotTime& granted_for = report.feedback[i].granted_for;
    if (granted_for.slot < 0 || granted_for >= report.time) {
      return Invalid("feedback[{}] is on frame {} slot {}, which is not a slot before the report's",
                     i, granted_for.frame, granted_for.slot);
    }
  }
  return OkStatus();
}

}  // namespace noma
