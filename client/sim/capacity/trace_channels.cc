#include "client/sim/capacity/trace_channels.h"

#include "lib/base/check.h"

namespace noma {

class TraceChannels::Source final : public NrSource {
 public:
  Source(const TraceChannels& channels, const NrTraffic& traffic, const CellConfig& cell,
         uint64_t seed, double start)
      : channels_(channels),
        traffic_(traffic, cell, channels.devices_, seed),
        slots_per_frame_(cell.slots_per_frame),
        first_slot_(static_cast<size_t>(start * static_cast<double>(trace_slots()))) {}

  StatusOr<bool> Next(NrReport& input) override {
    input.Reset(SlotsAfter({}, slot_, slots_per_frame_));
    const size_t at = (first_slot_ + slot_) % trace_slots();
    const std::span samples = channels_.samples_;
    const size_t end = channels_.slot_starts_[at + 1];
    if (slot_++ == 0) {
      input.channels = {channels_.devices_, channels_.first_snr_db_};
      for (const auto& [index, snr_db] : samples.first(end)) input.channels.snr_db[index] = snr_db;
    } else {
      for (const auto& [index, snr_db] : samples.first(end).subspan(channels_.slot_starts_[at])) {
        input.channels.Add(channels_.devices_[index], snr_db);
      }
    }
    traffic_.AddSlot(input);
    return true;
  }

  double progress() const override { return 0; }

 private:
  size_t trace_slots() const { return channels_.slot_starts_.size() - 1; }

  const TraceChannels& channels_;
  TrafficGenerator traffic_;
  int slots_per_frame_;
  size_t first_slot_;
  int64_t slot_ = 0;
};

StatusOr<TraceChannels> TraceChannels::Read(const AnyTrace& trace) {
  TraceChannels channels;
  NrReport nr_slot;
  SlotReport slot;
  while (true) {
    NOMA_ASSIGN_OR_RETURN(const bool has_slot,
                          trace.nr ? trace.nr->Next(nr_slot) : trace.paper->Next(slot));
    if (!has_slot) break;
    if (slot.channels.empty()) {
      channels.AddSlot(nr_slot.channels.devices, nr_slot.channels.snr_db);
    } else {
      channels.AddSlot(slot.channels.front().devices, slot.channels.front().snr_db);
    }
  }
  if (channels.devices_.empty()) return Invalid("the trace has no snr_db");
  return channels;
}

void TraceChannels::AddSlot(const std::vector<DeviceId>& devices,
                            const std::vector<float>& snr_db) {
  NOMA_DCHECK(devices.size() == snr_db.size());
  for (size_t i = 0; i < devices.size(); ++i) {
    const auto [entry, is_new] = index_of_.try_emplace(devices[i], devices_.size());
    if (is_new) {
      devices_.push_back(devices[i]);
      first_snr_db_.push_back(snr_db[i]);
    }
    samples_.emplace_back(entry->second, snr_db[i]);
  }
  slot_starts_.push_back(samples_.size());
}

std::unique_ptr<NrSource> TraceChannels::MakeSource(const NrTraffic& traffic,
                                                    const CellConfig& cell, uint64_t seed,
                                                    double start) const {
  NOMA_DCHECK(start >= 0 && start < 1);
  return std::make_unique<Source>(*this, traffic, cell, seed, start);
}

}  // namespace noma
