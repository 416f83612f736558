// Tracks the packets of the paper's cell during a frame. At the end of the frame it counts each as
// delivered, or as lost for one reason.
#pragma once

#include <span>
#include <vector>

#include "lib/cell/devices.h"
#include "lib/cell/story.h"
#include "lib/paper/packet_table.h"

namespace noma {

class FrameDiagnosis {
 public:
  const CountTable& counts() const { return counts_; }

  void Grow(uint32_t devices);
  // Call before the packets are removed.
  void Remove(const RowMask& is_removed, const PacketTable& packets, bool is_frame_open);

  void OnArrivals(std::span<const DeviceRow> rows, int slot) {
    for (const DeviceRow row : rows) {
      arrival_slot_[row] = slot;
      best_snr_db_[row] = -kInfinity;
    }
  }
  // Call with the SNRs of each block that the waiting packets could get.
  void OnBlock(int slot, std::span<const float> snr_db, const PacketTable& packets);
  void OnGrant(DeviceRow row, float power_dbm) { counts_.Edit(row).grants.power_dbm = power_dbm; }
  // A grant of an earlier frame failed. The delivery is recounted as a loss, if that frame is still
  // in DeviceCounts::served_frames.
  void OnLateFailure(DeviceRow row, FrameNumber frame);
  void CloseFrame(FrameNumber frame, const PacketTable& packets, const Devices& devices,
                  const CellConfig& config);

 private:
  Loss Diagnose(DeviceRow row, const PacketTable& packets, const Devices& devices,
                const CellConfig& config) const;

  CountTable counts_;
  // Of the open frame's packets, by row.
  std::vector<int32_t> arrival_slot_;
  std::vector<float> best_snr_db_;
};

}  // namespace noma
