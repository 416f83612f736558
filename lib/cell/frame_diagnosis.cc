#include "lib/cell/frame_diagnosis.h"

#include "lib/radio/column_units.h"

namespace noma {
namespace {

uint32_t TagOf(FrameNumber frame) { return static_cast<uint32_t>(frame % UINT32_MAX + 1); }

}  // namespace

void FrameDiagnosis::Grow(uint32_t devices) {
  counts_.Grow(devices);
  arrival_slot_.resize(devices);
  best_headroom_db_.resize(devices);
}

void FrameDiagnosis::Remove(const RowMask& is_leaving, const PacketTable& packets,
                            bool is_frame_open) {
  for (uint32_t row = 0; is_frame_open && row < is_leaving.size(); ++row) {
    if (is_leaving[row] && packets.OutcomeOf(row) == Outcome::kExpired) {
      counts_.AddLoss(row, {LossReason::kRemoved});
    }
  }
  counts_.Remove(is_leaving);
  EraseRows(is_leaving, arrival_slot_);
  EraseRows(is_leaving, best_headroom_db_);
}

void FrameDiagnosis::OnBlock(std::span<const float> snr_db, const PacketTable& packets) {
  RaiseToHeadroom(snr_db, packets.needed_snr_db, best_headroom_db_);
}

void FrameDiagnosis::OnLateFailure(uint32_t row, FrameNumber frame) {
  if (counts_[row].served_frame_tag != TagOf(frame)) return;
  DeviceCounts& counts = counts_.Edit(row);
  counts.served_frame_tag = 0;
  --counts.delivered;
  if (counts.grants.failures < counts.grants.transmissions) ++counts.grants.failures;
  counts_.AddLoss(row, {LossReason::kDecodeFailures});
}

void FrameDiagnosis::CloseFrame(FrameNumber frame, const PacketTable& packets,
                                const Devices& devices, const CellConfig& config) {
  const uint32_t tag = TagOf(frame);
  for (uint32_t row = 0; row < packets.bits.size(); ++row) {
    if (packets.bits[row] == 0) continue;
    DeviceCounts& counts = counts_.Edit(row);
    const bool is_served = packets.granted_slot[row] != PacketTable::kNotGranted;
    counts.grants.AddResults(packets.failures[row] + (is_served ? 1 : 0), packets.failures[row]);
    if (!is_served) {
      counts_.AddLoss(row, Diagnose(row, packets, devices, config));
      continue;
    }
    counts.AddDelivery(packets.granted_slot[row] - arrival_slot_[row]);
    counts.served_frame_tag = tag;
  }
}

Loss FrameDiagnosis::Diagnose(uint32_t row, const PacketTable& packets, const Devices& devices,
                              const CellConfig& config) const {
  if (packets.failures[row] > 0) return {LossReason::kDecodeFailures};
  const float headroom_db = best_headroom_db_[row];
  if (headroom_db >= -kSinrToleranceDb) return {LossReason::kCrowdedOut};
  if (arrival_slot_[row] + config.grant_lead_slots >= packets.deadline_slot[row]) {
    return {LossReason::kShortDeadline};
  }
  const float power_dbm = packets.power_dbm[row];
  if (headroom_db == -kInfinity && power_dbm != kSilentDbm) return {LossReason::kNoChannelReport};
  // A choice has been paid for by now, so a battery that cut it has nothing left.
  return devices.Blame(row, {power_dbm, -headroom_db, packets.bits[row]},
                       /*battery_limit_dbm=*/kSilentDbm);
}

}  // namespace noma
