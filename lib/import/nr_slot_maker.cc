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
  if (resample.packets_from_buffers) return;
  traffic_.emplace(TrafficOf(options, cell, log.names().all().size()), cell, DevicesOf(log),
                   resample.seed);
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
