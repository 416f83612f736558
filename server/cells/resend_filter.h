// After a restart, the RAN resends the reports that the server lost. This drops removed devices
// from them, so that they are not added to the cell again.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "lib/cell/messages.h"

namespace noma {

class ResendFilter {
 public:
  explicit ResendFilter(int max_devices) : max_devices_(max_devices) {}

  // Notes a removal from before the restart. `after` is the last report that preceded it.
  void AddStoredRemoval(DeviceId device, SlotTime after) {
    removed_after_[device] = {after, false};
  }

  // Notes a removal since the restart. The lost reports may name a device that the restarted cell
  // does not know, and the time of the last of them is unknown. So the removal applies to every
  // resent report, if no new report has arrived yet.
  void AddRemoval(DeviceId device) {
    if (has_caught_up_ || std::ssize(removed_after_) >= max_devices_) return;
    removed_after_[device].applies_to_all_resends = true;
  }

  void Apply(bool is_resend, SlotReport& report) const {
    if (removed_after_.empty()) return;
    const auto is_removed = [&](DeviceId device) {
      const auto found = removed_after_.find(device);
      return found != removed_after_.end() && (report.time <= found->second.after ||
                                               (is_resend && found->second.applies_to_all_resends));
    };
    std::erase_if(report.packets, [&](const Packet& packet) { return is_removed(packet.device); });
    for (ChannelReport& channel : report.channels) {
      if (channel.devices.size() != channel.snr_db.size()) continue;  // The cell will refuse it.
      size_t kept = 0;
      for (size_t i = 0; i < channel.devices.size(); ++i) {
        if (is_removed(channel.devices[i])) continue;
        channel.devices[kept] = channel.devices[i];
        channel.snr_db[kept++] = channel.snr_db[i];
      }
      channel.devices.resize(kept);
      channel.snr_db.resize(kept);
    }
  }

  // Call this after the cell has accepted a report.
  void OnAccepted(bool is_resend, SlotTime time) {
    if (is_resend) return;
    has_caught_up_ = true;
    if (removed_after_.empty()) return;
    absl::erase_if(removed_after_, [&](const auto& entry) { return entry.second.after <= time; });
  }

 private:
  struct Removal {
    SlotTime after{0, -1};
    bool applies_to_all_resends = false;
  };

  int max_devices_;
  bool has_caught_up_ = false;
  absl::flat_hash_map<DeviceId, Removal> removed_after_;
};

}  // namespace noma
