#include "lib/simulation/nr_network.h"

#include <algorithm>
#include <array>

#include "lib/base/check.h"
#include "lib/nr/config.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

// What a full buffer reports: more than a delay budget's grants can carry.
constexpr uint32_t kFullBufferLevelBytes = 1 << 26;

// A separate random stream, so that the errors are independent of a scenario with the same seed.
constexpr uint64_t kAirStream = UINT64_MAX - 2;

}  // namespace

NrNetwork::NrNetwork(const NrSetup& setup, uint64_t seed, bool replays_feedback, OnFate on_fate)
    : cell_(setup.cell),
      radio_(setup.radio),
      fading_(setup.radio, setup.cell.slot_seconds, seed),
      random_(Random(seed).Fork(kAirStream)),
      replays_feedback_(replays_feedback),
      on_fate_(std::move(on_fate)) {}

uint32_t NrNetwork::IndexOf(DeviceId id) {
  const auto [entry, is_new] = index_of_.try_emplace(id, devices_.size());
  if (is_new) devices_.push_back({.totals = {.device = id}});
  return entry->second;
}

int64_t NrNetwork::DeadlineOf(const SimulatedDevice& device, const BufferedPacket& packet) const {
  return packet.arrival + device.settings.delay_budget_slots.value_or(cell_.nr->delay_budget_slots);
}

int64_t NrNetwork::BufferBytes(const SimulatedDevice& device) const {
  if (device.totals.has_full_buffer) return kFullBufferLevelBytes;
  int64_t bytes = 0;
  for (const BufferedPacket& packet : device.packets) {
    if (DeadlineOf(device, packet) > now_) bytes += packet.unsent_bytes;
  }
  return std::min<int64_t>(bytes, kMaxReportedBytes);
}

void NrNetwork::Report(const NrReport& input, NrReport& report) {
  NOMA_DCHECK(!time_ || input.time > *time_);
  if (time_) now_ += SlotsBetween(*time_, input.time, cell_.slots_per_frame);
  time_ = input.time;
  measured_.clear();
  TransmitUpTo(now_);
  ApplyInput(input);
  WriteReport(input, report);

  // Expiring packets once a frame is enough, since ApplyCrcResult checks each deadline itself.
  if (input.time.slot != 0 && !input.ends_frame) return;
  const int64_t grace_slots = replays_feedback_ ? cell_.nr->feedback_timeout_slots : 0;
  std::erase_if(backlogged_, [&](uint32_t index) {
    SimulatedDevice& device = devices_[index];
    ExpirePackets(device, now_ - grace_slots);
    device.is_listed = !device.packets.empty();
    return !device.is_listed;
  });
}

void NrNetwork::ApplyInput(const NrReport& input) {
  for (const DeviceUpdate& update : input.updates) {
    update.ApplyTo(devices_[IndexOf(update.device)].settings);
  }
  for (size_t i = 0; i < input.channels.devices.size(); ++i) {
    const uint32_t index = IndexOf(input.channels.devices[i]);
    devices_[index].totals.snr_db = input.channels.snr_db[i];
    MarkMeasured(index);
  }
  for (size_t i = 0; i < input.arrivals.devices.size(); ++i) {
    AddPacket(IndexOf(input.arrivals.devices[i]), input.arrivals.bytes[i]);
  }
  // If a level in the input is above the buffer's, the difference is a new packet.
  for (size_t i = 0; i < input.buffers.devices.size(); ++i) {
    const uint32_t index = IndexOf(input.buffers.devices[i]);
    SimulatedDevice& device = devices_[index];
    if (input.buffers.bytes[i] == kFullBuffer) {
      if (!std::exchange(device.totals.has_full_buffer, true)) full_buffers_.push_back(index);
    } else if (const int64_t more = input.buffers.bytes[i] - BufferBytes(device); more > 0) {
      AddPacket(index, more);
    }
    device.level_is_due = true;
    MarkMeasured(index);
  }
  if (!replays_feedback_) return;
  for (const Feedback& feedback : input.feedback) ApplyRecordedFeedback(feedback);
}

void NrNetwork::AddPacket(uint32_t index, int64_t bytes) {
  SimulatedDevice& device = devices_[index];
  device.packets.push_back({next_serial_++, now_, *time_, bytes, bytes, bytes});
  if (!std::exchange(device.is_listed, true)) backlogged_.push_back(index);
  ++open_packets_;
  MarkMeasured(index);
}

void NrNetwork::MarkMeasured(uint32_t index) {
  if (std::exchange(devices_[index].last_measured_slot, now_) != now_) measured_.push_back(index);
}

void NrNetwork::WriteReport(const NrReport& input, NrReport& report) {
  if (replays_feedback_) {
    report = input;
    return;
  }
  report.Reset(input.time);
  report.ends_frame = input.ends_frame;
  report.updates = input.updates;
  if (!radio_.buffer_reports) report.arrivals = input.arrivals;
  for (; !pending_feedback_.empty() && pending_feedback_.front().due <= now_;
       pending_feedback_.pop_front()) {
    report.feedback.push_back(pending_feedback_.front().feedback);
    MarkMeasured(IndexOf(pending_feedback_.front().feedback.device));
  }
  // Report each full buffer again before the cell discards its last level as overdue.
  for (const uint32_t index : full_buffers_) {
    const SimulatedDevice& device = devices_[index];
    const int budget_slots =
        device.settings.delay_budget_slots.value_or(cell_.nr->delay_budget_slots);
    if (now_ - device.last_measured_slot >= (budget_slots - cell_.grant_lead_slots) / 4)
      MarkMeasured(index);
  }
  const bool reports_all = std::exchange(reports_all_buffers_, false);
  if (reports_all) {
    for (const uint32_t index : backlogged_) MarkMeasured(index);
    for (const uint32_t index : full_buffers_) MarkMeasured(index);
  }
  for (const uint32_t index : measured_) {
    SimulatedDevice& device = devices_[index];
    const DeviceId id = device.totals.device;
    if (const std::optional<float> snr_db = device.totals.snr_db) {
      const auto faded_db = static_cast<float>(*snr_db + fading_.GainDb(id, now_));
      report.channels.Add(id, std::clamp(faded_db, -kMaxAbsSnrDb, kMaxAbsSnrDb));
    }
    if (std::exchange(device.level_is_due, false) || radio_.buffer_reports || reports_all ||
        device.totals.has_full_buffer) {
      report.buffers.Add(id, static_cast<uint32_t>(BufferBytes(device)));
    }
  }
}

void NrNetwork::Accept(const NrDecision& decision) {
  NOMA_DCHECK(time_ && decision.time >= *time_);
  totals_.uplink_slots += pattern_.IsUplink(pattern_.PhaseOf(decision.time)) ? 1 : 0;
  if (decision.grants.empty()) return;
  granted_.emplace_back(now_ + SlotsBetween(*time_, decision.time, cell_.slots_per_frame),
                        decision);
}

void NrNetwork::TransmitUpTo(int64_t slot) {
  for (; !granted_.empty() && granted_.front().first <= slot; granted_.pop_front()) {
    const int64_t granted_slot = granted_.front().first;
    const NrDecision& decision = granted_.front().second;
    ForEachGroup(decision.grants, [&](std::span<const NrGrant> group) {
      TransmitGroup(granted_slot, decision.time, group);
    });
  }
}

void NrNetwork::TransmitGroup(int64_t slot, SlotTime time, std::span<const NrGrant> group) {
  NOMA_DCHECK(!group.empty() && std::ssize(group) <= kMaxNrGroup);
  const NrResource& resource = group.front().resource;
  const double share_of_slot = static_cast<double>(resource.symbol_count) / kSymbolsPerSlot;
  ++totals_.groups;
  totals_.used_area += resource.prb_count * share_of_slot;
  totals_.grants += std::ssize(group);

  std::array<IncomingSignal, kMaxNrGroup> signals;
  std::array<uint32_t, kMaxNrGroup> indices{};
  for (size_t order = 0; order < group.size(); ++order) {
    const NrGrant& grant = group[order];
    indices[order] = IndexOf(grant.device);
    Random random = random_.Fork(slot).Fork(grant.device);
    const double snr_db = devices_[indices[order]].totals.snr_db.value_or(-kMaxAbsSnrDb) +
                          fading_.GainDb(grant.device, slot) + grant.power_dbm -
                          cell_.reference_power_dbm + radio_.estimation_error_db * random.Normal();
    signals[order] = {DbToLinear(snr_db) / resource.prb_count,
                      &BlockFor(indices[order], grant, slot, random).soft};
    if (random.Chance(radio_.missed_grant_share)) signals[order].snr = 0;
    totals_.energy_j += DbmToWatts(grant.power_dbm) * cell_.slot_seconds * share_of_slot;
  }
  if (replays_feedback_) return;

  ReceiveGroup(*cell_.nr, radio_.cancellation_residual.value_or(cell_.nr->sic_residual), group,
               {signals.data(), group.size()});
  for (size_t order = 0; order < group.size(); ++order) {
    ApplyCrcResult(devices_[indices[order]], slot, signals[order].decoded);
    pending_feedback_.push_back(
        {slot + radio_.feedback_slots, {group[order].device, time, signals[order].decoded}});
  }
}

// The block that the device sends: a new one, filled now, or the one in the grant's process.
NrNetwork::SentBlock& NrNetwork::BlockFor(uint32_t index, const NrGrant& grant, int64_t slot,
                                          Random& random) {
  SimulatedDevice& device = devices_[index];
  if (std::ssize(device.blocks) <= grant.harq_id) device.blocks.resize(grant.harq_id + 1);
  SentBlock& block = device.blocks[grant.harq_id];
  block.slot = slot;
  block.is_first_transmission = grant.transmission == 0;
  if (grant.transmission > 0) return block;

  block.soft = {.needed_deviations = random.Normal()};
  block.parts.clear();
  int64_t room_bytes = grant.tbs_bits / 8;
  if (device.totals.has_full_buffer) {
    // One packet for each block, which arrives when the block is granted.
    device.packets.push_back({next_serial_++, slot - cell_.grant_lead_slots, *time_, room_bytes,
                              room_bytes, room_bytes, /*last_slot=*/0, /*is_filler=*/true});
    if (!std::exchange(device.is_listed, true)) backlogged_.push_back(index);
  }
  for (BufferedPacket& packet : device.packets) {
    const int64_t bytes = std::min(room_bytes, packet.unsent_bytes);
    if (bytes == 0 || DeadlineOf(device, packet) <= slot) continue;
    block.parts.emplace_back(packet.serial, bytes);
    packet.unsent_bytes -= bytes;
    room_bytes -= bytes;
  }
  return block;
}

void NrNetwork::ApplyRecordedFeedback(const Feedback& feedback) {
  ApplyCrcResult(devices_[IndexOf(feedback.device)],
                 now_ - SlotsBetween(feedback.granted_for, *time_, cell_.slots_per_frame),
                 feedback.decoded);
}

void NrNetwork::ApplyCrcResult(SimulatedDevice& device, int64_t slot, bool decoded) {
  const auto block = std::ranges::find(device.blocks, slot, &SentBlock::slot);
  if (block == device.blocks.end()) return;
  block->slot.reset();
  totals_.first_transmissions += block->is_first_transmission ? 1 : 0;
  totals_.first_transmission_failures += block->is_first_transmission && !decoded ? 1 : 0;
  if (!decoded) return;
  for (const auto& [serial, bytes] : block->parts) {
    device.totals.decoded_bytes += bytes;
    const auto packet =
        std::ranges::lower_bound(device.packets, serial, {}, &BufferedPacket::serial);
    if (packet == device.packets.end() || packet->serial != serial) continue;
    if (slot >= DeadlineOf(device, *packet)) continue;
    packet->undecoded_bytes -= bytes;
    packet->last_slot = std::max(packet->last_slot, slot);
    if (packet->undecoded_bytes > 0) continue;
    Emit(device, *packet, Fate::kDelivered);
    device.packets.erase(packet);
  }
  block->parts.clear();
}

void NrNetwork::ExpirePackets(SimulatedDevice& device, int64_t overdue_at) {
  std::erase_if(device.packets, [&](const BufferedPacket& packet) {
    if (DeadlineOf(device, packet) > overdue_at) return false;
    Emit(device, packet, packet.unsent_bytes > 0 ? Fate::kOverdue : Fate::kUndecoded);
    return true;
  });
}

std::optional<DeviceTotals> NrNetwork::Remove(DeviceId id) {
  const auto entry = index_of_.extract(id);
  if (!entry) return std::nullopt;
  const uint32_t index = entry.mapped();
  const DeviceTotals totals = devices_[index].totals;
  open_packets_ -= std::ranges::count(devices_[index].packets, false, &BufferedPacket::is_filler);
  std::erase_if(pending_feedback_,
                [id](const PendingFeedback& due) { return due.feedback.device == id; });
  for (auto& [slot, decision] : granted_) {
    std::vector<NrGrant>& grants = decision.grants;
    auto next = std::ranges::find(grants, id, &NrGrant::device);
    if (next == grants.end()) continue;
    for (next = grants.erase(next); next != grants.end() && next->decode_order > 0; ++next) {
      --next->decode_order;
    }
  }

  // The last device takes its place.
  const auto last = static_cast<uint32_t>(devices_.size() - 1);
  for (std::vector<uint32_t>* indices : {&backlogged_, &full_buffers_}) {
    std::erase(*indices, index);
    std::ranges::replace(*indices, last, index);
  }
  if (index != last) {
    devices_[index] = std::move(devices_.back());
    index_of_[devices_[index].totals.device] = index;
  }
  devices_.pop_back();
  return totals;
}

void NrNetwork::Finish() {
  for (const uint32_t index : backlogged_) {
    // A full buffer's last blocks were cut short by the end of the run, and were not lost.
    std::erase_if(devices_[index].packets, [&](const BufferedPacket& packet) {
      return packet.is_filler && DeadlineOf(devices_[index], packet) > now_;
    });
    ExpirePackets(devices_[index], INT64_MAX);
  }
}

void NrNetwork::Emit(const SimulatedDevice& device, const BufferedPacket& packet, Fate fate) {
  open_packets_ -= packet.is_filler ? 0 : 1;
  const int64_t delay_slots = fate == Fate::kDelivered ? packet.last_slot - packet.arrival : 0;
  on_fate_({device.totals.device, packet.arrival_time, packet.bytes, fate,
            static_cast<int>(delay_slots)});
}

std::vector<DeviceTotals> NrNetwork::DeviceTotalsInOrder() const {
  std::vector<DeviceTotals> totals;
  totals.reserve(devices_.size());
  for (const SimulatedDevice& device : devices_) totals.push_back(device.totals);
  return totals;
}

}  // namespace noma
