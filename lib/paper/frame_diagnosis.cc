#include "lib/paper/frame_diagnosis.h"

#include "lib/radio/column_units.h"

namespace noma {

void FrameDiagnosis::Grow(uint32_t devices) {
  counts_.Grow(devices);
  arrival_slot_.resize(devices);
  best_snr_db_.resize(devices);
}

void FrameDiagnosis::Remove(const RowMask& is_removed, const PacketTable& packets,
                            bool is_frame_open) {
  for (DeviceRow row{}; is_frame_open && row < is_removed.size(); ++row) {
    if (is_removed[row] && packets.OutcomeOf(row) == Outcome::kExpired) {
      counts_.AddLoss(row, {LossReason::kRemoved});
    }
  }
  counts_.Remove(is_removed);
  EraseRows(is_removed, arrival_slot_);
  EraseRows(is_removed, best_snr_db_);
}

void FrameDiagnosis::OnBlock(int slot, std::span<const float> snr_db, const PacketTable& packets) {
  RaiseBeforeDeadline(snr_db, packets.deadline_slot, slot, best_snr_db_);
}

void FrameDiagnosis::OnLateFailure(DeviceRow row, FrameNumber frame) {
  if (counts_[row].delivered == 0) return;
  DeviceCounts& counts = counts_.Edit(row);
  if (!counts.served_frames.Erase(frame)) return;
  --counts.delivered;
  if (counts.grants.failures < counts.grants.transmissions) ++counts.grants.failures;
  counts_.AddLoss(row, {LossReason::kDecodeFailures});
}

void FrameDiagnosis::CloseFrame(FrameNumber frame, const PacketTable& packets,
                                const Devices& devices, const CellConfig& config) {
  for (DeviceRow row{}; row < packets.bits.size(); ++row) {
    if (packets.bits[row] == 0) continue;
    DeviceCounts& counts = counts_.Edit(row);
    const bool is_served = packets.granted_slot[row] != PacketTable::kNotGranted;
    counts.grants.AddResults(packets.failures[row] + (is_served ? 1 : 0), packets.failures[row]);
    if (!is_served) {
      counts_.AddLoss(row, Diagnose(row, packets, devices, config));
      continue;
    }
    counts.AddDelivery(packets.granted_slot[row] - arrival_slot_[row]);
    counts.served_frames.Add(frame);
  }
}

Loss FrameDiagnosis::Diagnose(DeviceRow row, const PacketTable& packets, const Devices& devices,
                              const CellConfig& config) const {
  if (packets.failures[row] > 0) return {LossReason::kDecodeFailures};
  if (arrival_slot_[row] + config.grant_lead_slots >= packets.deadline_slot[row]) {
    return {LossReason::kShortDeadline};
  }
  if (best_snr_db_[row] == -kInfinity) return {LossReason::kNoChannelReport};
  const float power_dbm = packets.power_dbm[row];
  const auto needed_dbm =
      static_cast<float>(config.reference_power_dbm + packets.min_sinr_db[row] - best_snr_db_[row]);
  if (power_dbm >= needed_dbm - kSinrToleranceDb) return {LossReason::kCrowdedOut};
  // With Charge::kChoice the energy is already deducted, so a battery that limited the power is now
  // empty.
  return devices.DiagnoseShortfall(row, power_dbm, needed_dbm, packets.bits[row],
                                   config.charge == Charge::kChoice ? kSilentDbm : power_dbm);
}

}  // namespace noma
