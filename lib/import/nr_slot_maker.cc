#include "lib/import/nr_slot_maker.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "lib/base/check.h"
#include "lib/nr/config.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

constexpr std::array kNrLogSettings = {
    FieldSetting<NrLogOptions, &NrLogOptions::load>(
        "load", "Packets for each PRB of each uplink slot; if none, one a device in 4 slots"),
    FieldSetting<NrLogOptions, &NrLogOptions::measured_prbs>(
        "measured-prbs", "PRBs over which the log's devices spread their power"),
};

// A log has a handful of devices, so by default each sends a packet in every fourth slot.
double DefaultLoad(const CellConfig& cell, size_t devices) {
  const double load = static_cast<double>(devices) / 4 / cell.nr->prbs;
  return std::min(std::ceil(load * 1000) / 1000, 1.0);
}

std::string DescriptionOf(const NrTraffic& traffic, const ResampleOptions& resample) {
  if (resample.packets_from_buffers) {
    return "packets, wherever a measured buffer holds more than the simulated one";
  }
  if (traffic.model == TrafficModel::kFullBuffer) return "all traffic: every buffer is always full";
  return fmt::format("all packets: {} arrivals of {} bytes, at a load of {} with seed {}",
                     traffic.model == TrafficModel::kPoisson ? "Poisson" : "periodic",
                     traffic.packet_bytes > 0 ? ToText(traffic.packet_bytes) : "49 to 229",
                     traffic.load, resample.seed);
}

// In order of first sample, so that the spelling of a name does not affect the traffic.
std::vector<DeviceId> DevicesOf(const Measurements& log) {
  std::vector<DeviceId> devices;
  absl::flat_hash_set<DeviceId> seen;
  for (const Sample& sample : log.samples()) {
    if (seen.insert(sample.device).second) devices.push_back(sample.device);
  }
  return devices;
}

}  // namespace

SettingTable<NrLogOptions> NrLogSettings() { return kNrLogSettings; }

Status Validate(const NrLogOptions& options) {
  NrTraffic traffic = options.traffic;
  traffic.load = options.load.value_or(1);
  return FirstError(
      {Validate(traffic), CheckRange("--measured-prbs", options.measured_prbs, 1, kMaxPrbs)});
}

NrTraffic TrafficOf(const NrLogOptions& options, const CellConfig& cell, size_t devices) {
  NrTraffic traffic = options.traffic;
  traffic.load = options.load.value_or(DefaultLoad(cell, devices));
  return traffic;
}

NrSlotMaker::NrSlotMaker(const Measurements& log, const CellConfig& cell,
                         const NrLogOptions& options, const ResampleOptions& resample)
    : snr_gain_db_(LinearToDb(options.measured_prbs)) {
  const NrTraffic traffic = TrafficOf(options, cell, log.names().all().size());
  traffic_description_ = DescriptionOf(traffic, resample);
  if (!resample.packets_from_buffers)
    traffic_.emplace(traffic, cell, DevicesOf(log), resample.seed);
}

void NrSlotMaker::Make(const SlotReport& slot, NrReport& report) {
  NOMA_DCHECK(slot.channels.size() == 1);
  report.Reset(slot.time);
  present_.clear();
  const ChannelReport& channel = slot.channels.front();
  for (size_t i = 0; i < channel.devices.size(); ++i) {
    const DeviceId device = channel.devices[i];
    const auto snr_db =
        static_cast<float>(std::min<double>(channel.snr_db[i] + snr_gain_db_, kMaxAbsSnrDb));
    present_.insert(device);
    const auto [last, is_new] = last_snr_db_.try_emplace(device, snr_db);
    if (is_new || std::exchange(last->second, snr_db) != snr_db)
      report.channels.Add(device, snr_db);
  }
  if (!traffic_) {
    for (const Packet& packet : slot.packets)
      report.buffers.Add(packet.device, (packet.bits + 7) / 8);
    return;
  }
  drawn_.Reset(slot.time);
  traffic_->AddSlot(drawn_);
  report.buffers = drawn_.buffers;
  for (size_t i = 0; i < drawn_.arrivals.devices.size(); ++i) {
    const DeviceId device = drawn_.arrivals.devices[i];
    if (present_.contains(device)) report.arrivals.Add(device, drawn_.arrivals.bytes[i]);
  }
}

}  // namespace noma
