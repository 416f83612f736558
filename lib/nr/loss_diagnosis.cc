#include "lib/nr/loss_diagnosis.h"

#include <algorithm>

namespace noma {
namespace {

// Half of the blocks fail at a Rate's threshold, and few at this much more.
constexpr float kReliableMarginDb = 3;

int CountUsableSlots(const LossDiagnosis& cell, const NrDeviceRecord& device,
                     AbsoluteSlot arrival) {
  const int lead = cell.config.grant_lead_slots;
  const int budget = device.DelayBudgetSlots(*cell.config.nr);
  const int length = cell.pattern.length();
  if (length == 1) return budget - lead;
  const int64_t phase = (cell.pattern.PhaseOf(cell.time) + (arrival + lead - cell.now)) % length;
  return cell.pattern.CountUplink(static_cast<int>(phase + length) % length,
                                  std::max(budget - lead, 0));
}

}  // namespace

Loss LossDiagnosis::Diagnose(const Uplink& uplink, const FinishedPacket& packet) const {
  if (packet.loss == LossReason::kNoFeedback) return {packet.loss};
  const NrDeviceRecord& device = table[uplink.row];
  if (!device.state.snr_db) return {LossReason::kNoChannelReport};
  const float power_dbm =
      devices.PowerForGrant(uplink.row, device.state.settings.power_dbm, /*is_new_data=*/true);
  const int slots = CountUsableSlots(*this, device, packet.arrival);
  const Loss too_few_slots{LossReason::kShortDeadline, Shortfall{power_dbm}, power_dbm};
  if (slots <= 0) return too_few_slots;

  // The packet and the data queued behind it are what the device must send within one delay budget.
  // That does not hold for a device that reports buffer levels and had to compete: its backlog may
  // have built up because of the other devices.
  const bool had_contention = last_contended_slot > packet.arrival;
  const int64_t queued_bytes = packet.bytes + uplink.queue.UngrantedBytes();
  const auto bits = static_cast<int>(8 * std::min<int64_t>(queued_bytes, 1 << 27));
  const bool is_backlog = uplink.has_buffer_levels && uplink.is_schedulable && had_contention;
  const auto snr_db =
      static_cast<float>(*device.state.snr_db + power_dbm - config.reference_power_dbm);
  const auto learned_snr_db =
      static_cast<float>(snr_db + cell_snr_offset_db + device.state.snr_offset_db);
  const float needed_db =
      rates.SnrDbToSendAlone(is_backlog ? 1 : (bits + slots - 1) / slots, kReliableMarginDb,
                             std::min(snr_db, learned_snr_db));

  if (packet.loss == LossReason::kDecodeFailures || device.is_failing()) {
    // Attribute the failures to a weak channel only if the reported SNR made them likely.
    const bool were_likely = needed_db - snr_db > kReliableMarginDb && needed_db < kInfinity;
    if (!were_likely) return {LossReason::kDecodeFailures};
  } else if (needed_db == kInfinity) {
    return {LossReason::kShortDeadline, Shortfall{power_dbm, 0, static_cast<uint32_t>(bits)},
            power_dbm};
  }
  if (snr_db < needed_db) {
    const auto needed_dbm =
        static_cast<float>(config.reference_power_dbm + needed_db - *device.state.snr_db);
    return devices.DiagnoseShortfall(uplink.row, power_dbm, needed_dbm, bits, power_dbm);
  }
  if (learned_snr_db < needed_db - kReliableMarginDb) return {LossReason::kDecodeFailures};
  if (!uplink.has_free_process()) return {LossReason::kNoFeedback};
  if (had_contention) return {LossReason::kCrowdedOut};

  // No other device competed, so the cause was temporary and no longer applies.
  if (devices.HasAgentOrBattery(uplink.row)) {
    const bool has_battery = devices.battery_j(uplink.row) < kInfinity;
    return {has_battery ? LossReason::kEmptyBattery : LossReason::kLowPower,
            Shortfall{kSilentDbm, kInfinity}, power_dbm};
  }
  return uplink.is_awaiting_feedback() ? Loss{LossReason::kNoFeedback} : too_few_slots;
}

}  // namespace noma
