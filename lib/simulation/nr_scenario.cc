#include "lib/simulation/nr_scenario.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "lib/base/text.h"
#include "lib/nr/config.h"
#include "lib/simulation/nr_network.h"

namespace noma {
namespace {

constexpr uint64_t kSnrStream = 0;
constexpr uint64_t kTrafficStream = 1;

double PacketsPerSlot(const NrTraffic& traffic, const CellConfig& cell) {
  return traffic.load * cell.nr->prbs * TddPattern(cell).uplink_share();
}

float DrawSnrDb(const NrScenario& scenario, Random& random) {
  const double low_db = scenario.snr_db >= 0 ? 0 : -100;
  const double high_db = scenario.snr_db <= 50 ? 50 : 150;
  while (true) {
    const double snr_db = scenario.snr_db + scenario.spread_db * random.Normal();
    if (snr_db >= low_db && snr_db <= high_db) return static_cast<float>(snr_db);
  }
}

constexpr std::array<Named<TrafficModel>, 3> kTrafficModels = {
    {{"poisson", TrafficModel::kPoisson},
     {"periodic", TrafficModel::kPeriodic},
     {"full-buffer", TrafficModel::kFullBuffer}}};

constexpr std::array kTrafficSettings = {
    ChoiceSetting<NrTraffic, kTrafficModels, &NrTraffic::model>("traffic",
                                                                "poisson, periodic or full-buffer"),
    FieldSetting<NrTraffic, &NrTraffic::packet_bytes>("packet-bytes",
                                                      "With headers; 0 for a mix of 49 to 229"),
};

constexpr std::array kNrChannelSettings = {
    FieldSetting<NrScenario, &NrScenario::snr_db>(
        "snr-db", "Mean over the devices, on one PRB at full power"),
    FieldSetting<NrScenario, &NrScenario::spread_db>(
        "spread-db", "Its deviation; draws outside 0 to 50 dB are redrawn"),
};

}  // namespace

SettingTable<NrTraffic> TrafficSettings() { return kTrafficSettings; }
SettingTable<NrScenario> NrChannelSettings() { return kNrChannelSettings; }

Status Validate(const NrTraffic& traffic) {
  return FirstError({CheckRange("--load", traffic.load, 1e-6, 100),
                     CheckRange("--packet-bytes", traffic.packet_bytes, 0, 1'000'000)});
}

Status Validate(const NrScenario& scenario) {
  return FirstError({
      CheckRange("--devices", scenario.devices, 1, CellLimits().devices),
      CheckRange("--frames", scenario.frames, 1, 100'000'000),
      CheckRange("--snr-db", scenario.snr_db, -50, 100),
      CheckRange("--spread-db", scenario.spread_db, 0, 50),
      Validate(scenario.traffic),
  });
}

std::vector<DeviceId> NumberedDevices(int count) {
  std::vector<DeviceId> devices(count);
  std::iota(devices.begin(), devices.end(), 0);
  return devices;
}

TrafficGenerator::TrafficGenerator(const NrTraffic& traffic, const CellConfig& cell,
                                   std::vector<DeviceId> devices, uint64_t seed)
    : traffic_(traffic),
      devices_(std::move(devices)),
      random_(Random(seed).Fork(kTrafficStream)),
      packets_per_slot_(PacketsPerSlot(traffic, cell)) {
  if (traffic.model == TrafficModel::kPeriodic) {
    for (const DeviceId device : devices_) phases_.emplace_back(random_.Uniform(), device);
    std::sort(phases_.begin(), phases_.end());
  }
  DrawNextArrival();
}

void TrafficGenerator::DrawNextArrival() {
  const int64_t count = std::ssize(devices_);
  if (traffic_.model == TrafficModel::kPeriodic) {
    const int64_t period = packets_ / count;
    const auto [phase, device] = phases_[packets_ % count];
    next_arrival_ =
        (static_cast<double>(period) + phase) * static_cast<double>(count) / packets_per_slot_;
    next_device_ = device;
  } else {
    next_arrival_ += random_.Exponential() / packets_per_slot_;
    next_device_ = devices_[random_.Between(0, count - 1)];
  }
  ++packets_;
}

void TrafficGenerator::AddSlot(NrReport& input) {
  ++slot_;
  if (traffic_.model == TrafficModel::kFullBuffer) {
    if (slot_ > 1) return;
    for (const DeviceId device : devices_) input.buffers.Add(device, kFullBuffer);
    return;
  }
  for (; next_arrival_ < static_cast<double>(slot_); DrawNextArrival()) {
    input.arrivals.Add(next_device_, DrawBytes());
  }
}

uint32_t TrafficGenerator::DrawBytes() {
  if (traffic_.packet_bytes > 0) return traffic_.packet_bytes;
  while (true) {
    const double payload_bytes = 20 * Exp(random_.Exponential() / 2.5);
    if (payload_bytes <= 200) return static_cast<uint32_t>(payload_bytes) + 29;
  }
}

ScenarioSource::ScenarioSource(const NrScenario& scenario, const CellConfig& cell)
    : scenario_(scenario),
      slots_per_frame_(cell.slots_per_frame),
      slots_(int64_t{scenario.frames} * cell.slots_per_frame),
      traffic_(scenario.traffic, cell, NumberedDevices(scenario.devices), scenario.seed) {}

StatusOr<bool> ScenarioSource::Next(NrReport& input) {
  if (slot_ == slots_) return false;
  input.Reset(SlotsAfter({}, slot_, slots_per_frame_));
  if (slot_++ == 0) {
    Random random = Random(scenario_.seed).Fork(kSnrStream);
    for (int device = 0; device < scenario_.devices; ++device) {
      input.channels.Add(device, DrawSnrDb(scenario_, random));
    }
  }
  traffic_.AddSlot(input);
  return true;
}

}  // namespace noma
