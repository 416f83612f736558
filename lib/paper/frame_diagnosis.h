// Follows the packets of the paper's cell through a frame, and at its end counts each as delivered
// or as lost for one reason.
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
  void Remove(const RowMask& is_leaving, const PacketTable& packets, bool is_frame_open);

  void OnArrivals(std::span<const uint32_t> rows, int slot) {
    for (const uint32_t row : rows) {
      arrival_slot_[row] = slot;
      best_snr_db_[row] = -kInfinity;
    }
  }
  // Call with the SNRs of each block that the waiting packets could get.
  void OnBlock(int slot, std::span<const float> snr_db, const PacketTable& packets);
  void OnGrant(uint32_t row, float power_dbm) { counts_.Edit(row).grants.power_dbm = power_dbm; }
  // A grant of an earlier frame failed. Only deliveries in DeviceCounts::served_frames are taken
  // back.
  void OnLateFailure(uint32_t row, FrameNumber frame);
  void CloseFrame(FrameNumber frame, const PacketTable& packets, const Devices& devices,
                  const CellConfig& config);

 private:
  Loss Diagnose(uint32_t row, const PacketTable& packets, const Devices& devices,
                const CellConfig& config) const;

  CountTable counts_;
  // Of the open frame's packets, by row.
  std::vector<int32_t> arrival_slot_;
  std::vector<float> best_snr_db_;
};

}  // namespace noma
