#include "lib/nr/harq_feedback.h"

#include <algorithm>

namespace noma {
namespace {

// A device's offset moves by this much for a wholly unexpected verdict, and by twice as much for
// each failure in a row before it. It also fades, so that what all devices share goes to the cell.
constexpr float kOffsetStepDb = 0.25F;
constexpr float kOffsetKept = 0.998F;
constexpr float kMaxDeviceOffsetDb = 30;

// The pause doubles with each further failure.
constexpr int kFirstBackOffSlots = 8;
constexpr int kMaxBackOffDoublings = 6;

}  // namespace

HarqProcess* HarqFeedback::FindProcess(std::optional<uint32_t> row, int64_t slot) {
  Uplink* const uplink = row ? table_.FindUplink(*row) : nullptr;
  return uplink == nullptr ? nullptr : uplink->FindSentIn(slot);
}

void HarqFeedback::Apply(const NrReport& report, int64_t now, const CellConfig& config,
                         const RateTable& rates) {
  verdicts_.clear();
  int last_order = 0;
  for (const Feedback& feedback : report.feedback) {
    const int age_slots = SlotsBetween(feedback.granted_for, report.time, config.slots_per_frame);
    const std::optional<uint32_t> row = roster_.Find(feedback.device);
    const HarqProcess* const process = FindProcess(row, now - age_slots);
    if (process == nullptr || age_slots > config.nr->feedback_timeout_slots) {
      ++frames_.totals().ignored_feedback;
      continue;
    }
    verdicts_.push_back({*row, process->slot, process->decode_order, feedback.decoded});
    last_order = std::max(last_order, process->decode_order);
    delay_slots_ += 0.01F * (static_cast<float>(age_slots) - delay_slots_);
  }

  // In decoding order, so that each member knows whether those before it decoded.
  for (int order = 0; order <= last_order; ++order) {
    for (const Verdict& verdict : verdicts_) {
      if (verdict.decode_order != order) continue;
      HarqProcess* const process = FindProcess(verdict.row, verdict.slot);
      if (process == nullptr) {  // The report holds it twice.
        ++frames_.totals().ignored_feedback;
        continue;
      }
      frames_.totals().first_transmissions += process->transmission == 0 ? 1 : 0;
      if (HasRate(*process, *config.nr, rates)) {
        Learn(*process, verdict.decoded, now, rates, table_[verdict.row]);
      }
      verdict.decoded ? OnDecoded(*process, verdict.row)
                      : OnFailed(*process, verdict.row, *config.nr, rates);
    }
  }
}

void HarqFeedback::Learn(const HarqProcess& process, bool decoded, int64_t now,
                         const RateTable& rates, NrDeviceRecord& device) {
  if (!process.were_earlier_decoded) {
    if (decoded) device.failures_in_a_row = 0;
    return;
  }
  // A failing device says nothing about the others.
  if (device.failures_in_a_row < kFailuresOfFailingDevice) {
    if (process.transmission == 0) {
      link_.LearnFromFirstTransmission(process.reception, process.snr_offset_db,
                                       rates.At(process.shape, process.mcs), decoded);
    } else if (process.transmission == 1) {
      link_.LearnFromRetransmission(process.success_probability, decoded);
    }
  }

  const float step_db = kOffsetStepDb * (1 << std::min<int>(device.failures_in_a_row, 4));
  const float surprise = (decoded ? 1.0F : 0) - process.success_probability;
  device.state.snr_offset_db =
      std::clamp(kOffsetKept * device.state.snr_offset_db + step_db * surprise, -kMaxDeviceOffsetDb,
                 kMaxDeviceOffsetDb);
  device.has_unsaved_link = true;

  // Blocks that were in flight together fail together, and must not each double the pause.
  if (!decoded && !process.is_probe && device.failures_in_a_row >= kFailuresOfFailingDevice) return;
  const int failures = decoded ? 0 : std::min(device.failures_in_a_row + 1, UINT8_MAX);
  device.failures_in_a_row = failures;
  const int doublings = std::min(failures - kFailuresOfFailingDevice - 1, kMaxBackOffDoublings);
  device.backed_off_until = doublings < 0 ? 0 : now + (kFirstBackOffSlots << doublings);
}

void HarqFeedback::OnDecoded(const HarqProcess& process, uint32_t row) {
  if (process.were_earlier_decoded && process.next_member) {
    HarqProcess* const next = FindProcess(roster_.Find(*process.next_member), process.slot);
    if (next != nullptr) next->were_earlier_decoded = true;
  }
  frames_.MarkServed(table_[row]);
  frames_.totals().decoded_bytes += table_.FindUplink(row)->Decode(process);
}

void HarqFeedback::OnFailed(HarqProcess& process, uint32_t row, const NrConfig& nr,
                            const RateTable& rates) {
  ++frames_.tally().failed_grants;
  frames_.totals().first_transmission_failures += process.transmission == 0 ? 1 : 0;
  if (!CanRepeat(process, nr, rates)) {
    table_.FindUplink(row)->Drop(process);
    return;
  }
  process.has_failed = true;
  const Rate rate = rates.ForMissingBits(process.shape, process.mcs, MissingBits(process, link_));
  const float sinr = link_.SinrOfFailure(process.reception, rate, process.were_earlier_decoded);
  process.information_bits += rates.InformationBits(process.shape, process.mcs, sinr);
}

}  // namespace noma
