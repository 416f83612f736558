#include "lib/simulation/ue_player.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <absl/container/flat_hash_map.h>

namespace noma {

double BytesPerSecond(std::span<const UeLoad> ues) {
  double sum = 0;
  for (const UeLoad& ue : ues) sum += ue.bytes_per_second;
  return sum;
}

void UePlayer::Set(std::span<const UeLoad> ues) {
  absl::flat_hash_map<DeviceId, double> packets_due;
  for (const PlayedUe& ue : ues_) packets_due[ue.load.device] = ue.packets_due;
  ues_.clear();
  for (const UeLoad& load : ues) {
    const auto known = packets_due.find(load.device);
    ues_.push_back({load, known != packets_due.end() ? known->second : random_.Uniform()});
  }
  has_new_channels_ = true;
}

void UePlayer::AddSlot(NrReport& input) {
  const bool reports_channels = std::exchange(has_new_channels_, false);
  for (auto& [load, packets_due] : ues_) {
    if (reports_channels) input.channels.Add(load.device, load.snr_db);
    packets_due += load.bytes_per_second * slot_seconds_ / load.packet_bytes;
    if (packets_due < 1) continue;
    const double packets = std::floor(packets_due);
    packets_due -= packets;
    const double bytes = std::min<double>(packets * load.packet_bytes, kMaxReportedBytes);
    input.arrivals.Add(load.device, static_cast<uint32_t>(bytes));
  }
}

}  // namespace noma
