#include "lib/nr/harq_feedback.h"

#include <algorithm>

#include "lib/nr/transport_block.h"

namespace noma {
namespace {

// Outer-loop link adaptation. A device's offset moves by this step times the error of the predicted
// success probability, and the step doubles with each consecutive failure. The offset also decays,
// so that an error common to all devices ends up in the cell's offset.
constexpr float kOffsetStepDb = 0.25F;
constexpr float kOffsetKept = 0.998F;
constexpr float kMaxDeviceOffsetDb = 30;

// The back-off doubles with each further failure.
constexpr int kFirstBackOffSlots = 8;
constexpr int kMaxBackOffDoublings = 6;

// Enough to fit the link model's four parameters, and it bounds the time on a wide carrier.
constexpr int kMaxSamplesPerReport = 16;

void LearnForDevice(const HarqProcess& process, bool decoded, AbsoluteSlot now,
                    NrDeviceRecord& device) {
  const float step_db = kOffsetStepDb * (1 << std::min<int>(device.failures_in_a_row, 4));
  const float prediction_error = (decoded ? 1.0F : 0) - process.success_probability;
  device.state.snr_offset_db =
      std::clamp(kOffsetKept * device.state.snr_offset_db + step_db * prediction_error,
                 -kMaxDeviceOffsetDb, kMaxDeviceOffsetDb);
  device.has_unsaved_link = true;

  // Blocks that were in flight at the same time tend to fail together, so only a failed probe
  // extends the back-off.
  if (!decoded && !process.is_probe && device.is_failing()) return;
  const int failures = decoded ? 0 : std::min(device.failures_in_a_row + 1, UINT8_MAX);
  device.failures_in_a_row = failures;
  const int doublings = std::min(failures - kFailuresOfFailingDevice - 1, kMaxBackOffDoublings);
  device.backed_off_until =
      doublings < 0 ? AbsoluteSlot{} : now + (kFirstBackOffSlots << doublings);
}

}  // namespace

void HarqFeedback::Apply(const NrReport& report, AbsoluteSlot now, const CellConfig& config,
                         const RateTable& rates) {
  SortByDecodeOrder(report, now, config);
  sampling_period_ = static_cast<int>(report.feedback.size()) / kMaxSamplesPerReport + 1;
  // In decoding order, since a result is interpreted according to whether the earlier members
  // decoded.
  for (const std::vector<CrcResult>& results : results_) {
    for (const auto& [slot, index, decoded] : results) {
      Uplink& uplink = table_.uplink(index);
      HarqProcess* const process = uplink.FindSentIn(slot);
      if (process == nullptr) {  // A duplicate within this report.
        ++frames_.totals().ignored_feedback;
        continue;
      }
      table_.events().MarkQueueChanged(index);
      frames_.totals().first_transmissions += process->transmission == 0 ? 1 : 0;
      if (process->transmission == 0) uplink.grants.AddResults(1, decoded ? 0 : 1);
      NrDeviceRecord& device = table_[uplink.row];
      if (process->were_earlier_decoded && HasRate(*process, *config.nr, rates)) {
        // A failing device is not representative of the cell.
        if (!device.is_failing()) LearnForCell(*process, decoded, rates);
        LearnForDevice(*process, decoded, now, device);
      } else if (decoded) {
        device.failures_in_a_row = 0;
      }
      if (decoded) {
        OnDecoded(*process, uplink);
      } else {
        OnFailed(*process, uplink, *config.nr, rates);
      }
    }
  }
}

// Split into two short loops, so that the processor overlaps the cache misses.
void HarqFeedback::SortByDecodeOrder(const NrReport& report, AbsoluteSlot now,
                                     const CellConfig& config) {
  uplinks_.clear();
  for (const Feedback& feedback : report.feedback) {
    const std::optional<DeviceRow> row = roster_.Find(feedback.device);
    uplinks_.push_back(row ? table_[*row].uplink : kNoUplink);
  }
  for (std::vector<CrcResult>& results : results_) results.clear();
  for (size_t i = 0; i < uplinks_.size(); ++i) {
    table_.PrefetchAhead(uplinks_, i);
    const Feedback& feedback = report.feedback[i];
    const int age_slots = SlotsBetween(feedback.granted_for, report.time, config.slots_per_frame);
    const HarqProcess* const process =
        uplinks_[i] == kNoUplink ? nullptr : table_.uplink(uplinks_[i]).FindSentIn(now - age_slots);
    if (process == nullptr || age_slots > config.nr->feedback_timeout_slots) {
      ++frames_.totals().ignored_feedback;
      continue;
    }
    results_[process->decode_order].push_back({process->slot, uplinks_[i], feedback.decoded});
    delay_slots_ += 0.01F * (static_cast<float>(age_slots) - delay_slots_);
  }
}

void HarqFeedback::LearnForCell(const HarqProcess& process, bool decoded, const RateTable& rates) {
  if (process.transmission == 1)
    link_.LearnFromRetransmission(process.success_probability, decoded);
  if (process.transmission > 0 || ++since_last_sample_ < sampling_period_) return;
  since_last_sample_ = 0;
  link_.LearnFromFirstTransmission(process.reception, process.snr_offset_db,
                                   rates.At(process.shape, process.mcs), decoded);
}

void HarqFeedback::OnDecoded(const HarqProcess& process, Uplink& uplink) {
  if (process.were_earlier_decoded && process.next_member != kNoUplink) {
    // The index may have been reused by another device, but that has no transmission in this slot.
    HarqProcess* const next = table_.uplink(process.next_member).FindSentIn(process.slot);
    if (next != nullptr) next->were_earlier_decoded = true;
  }
  frames_.MarkServed(table_[uplink.row]);
  frames_.totals().decoded_bytes += uplink.Decode(process);
}

void HarqFeedback::OnFailed(HarqProcess& process, Uplink& uplink, const NrConfig& nr,
                            const RateTable& rates) {
  ++frames_.tally().failed_grants;
  frames_.totals().first_transmission_failures += process.transmission == 0 ? 1 : 0;
  if (!CanRepeat(process, nr, rates)) {
    uplink.Drop(process);
    return;
  }
  process.has_failed = true;
  const LinkForecast& link = link_.forecast();
  const Rate rate = rates.ForMissingBits(process.shape, process.mcs, process.missing_bits);
  const float sinr = link.SinrOfFailure(process.reception, rate, process.were_earlier_decoded);
  process.information_bits += rates.InformationBits(process.shape, process.mcs, sinr);
  constexpr float kLeastMissingShare = 0.15F;
  const auto bits = static_cast<float>(process.tbs_bits + CrcBits(process.tbs_bits));
  process.missing_bits =
      std::max(bits - link.combining_gain * process.information_bits, kLeastMissingShare * bits);
}

}  // namespace noma
