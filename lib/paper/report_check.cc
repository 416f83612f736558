#include "lib/paper/report_check.h"

#include "lib/base/text.h"
#include "lib/cell/report_check.h"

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
