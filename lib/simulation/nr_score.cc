#include "lib/simulation/nr_score.h"

#include <algorithm>

namespace noma {
namespace {

double ShareOf(double part, double whole) { return whole == 0 ? 0 : part / whole; }

}  // namespace

double NrScore::first_transmission_bler() const {
  return ShareOf(air.first_transmission_failures, air.first_transmissions);
}

double NrScore::mean_group() const { return ShareOf(air.grants, air.groups); }

double NrScore::PrbUse(int prbs) const { return ShareOf(air.used_area, air.uplink_slots * prbs); }

double ThroughputMbps(const NrScore& score, const CellConfig& cell) {
  const double seconds = static_cast<double>(score.air.uplink_slots) /
                         TddPattern(cell).uplink_share() * cell.slot_seconds;
  return seconds == 0 ? 0 : 8e-6 * static_cast<double>(score.decoded_bytes) / seconds;
}

void NrScorer::Add(const PacketFate& packet) {
  PacketCounts& counts = counts_[packet.device];
  ++counts.offered;
  if (packet.fate != Fate::kDelivered) return;
  ++counts.delivered;
  if (std::ssize(packets_by_delay_) <= packet.delay_slots)
    packets_by_delay_.resize(packet.delay_slots + 1);
  ++packets_by_delay_[packet.delay_slots];
}

void NrScorer::Remove(const DeviceTotals& device) {
  removed_.decoded_bytes += device.decoded_bytes;
  const auto entry = counts_.extract(device.device);
  if (!entry) return;
  removed_.packets += entry.mapped().offered;
  removed_.delivered += entry.mapped().delivered;
  removed_jain_.Add(ShareOf(entry.mapped().delivered, entry.mapped().offered));
}

int NrScorer::DelayPercentile(int percent, int64_t delivered) const {
  int64_t rank = delivered * percent / 100;
  for (int delay_slots = 0; delay_slots < std::ssize(packets_by_delay_); ++delay_slots) {
    rank -= packets_by_delay_[delay_slots];
    if (rank < 0) return delay_slots;
  }
  return 0;
}

NrScore NrScorer::Summarize(const NrNetwork& network) const {
  std::vector<DeviceTotals> devices = network.DeviceTotalsInOrder();
  std::ranges::stable_sort(devices, {}, &DeviceTotals::snr_db);
  NrScore score = removed_;
  score.has_full_buffers = std::ranges::any_of(devices, &DeviceTotals::has_full_buffer);
  score.air = network.totals();
  PacketCounts weakest;
  JainIndex jain = score.has_full_buffers ? JainIndex() : removed_jain_;
  for (size_t i = 0; i < devices.size(); ++i) {
    score.decoded_bytes += devices[i].decoded_bytes;
    if (devices[i].has_full_buffer) jain.Add(static_cast<double>(devices[i].decoded_bytes));
    const auto found = counts_.find(devices[i].device);
    if (found == counts_.end()) continue;
    const PacketCounts& counts = found->second;
    score.packets += counts.offered;
    score.delivered += counts.delivered;
    if (10 * i < devices.size()) {
      weakest.offered += counts.offered;
      weakest.delivered += counts.delivered;
    }
    if (!score.has_full_buffers) jain.Add(ShareOf(counts.delivered, counts.offered));
  }
  score.loss = ShareOf(score.packets - score.delivered, score.packets);
  score.weakest_tenth_loss = ShareOf(weakest.offered - weakest.delivered, weakest.offered);
  score.delay_slots_p50 = DelayPercentile(50, score.delivered);
  score.delay_slots_p99 = DelayPercentile(99, score.delivered);
  score.jain = jain.value();
  return score;
}

}  // namespace noma
