// Generated traffic and channels for an NR cell: many stationary devices with small packets.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "lib/base/random.h"
#include "lib/base/setting.h"
#include "lib/cell/config.h"
#include "lib/simulation/nr_source.h"

namespace noma {

enum class TrafficModel { kPoisson, kPeriodic, kFullBuffer };

struct NrTraffic {
  TrafficModel model = TrafficModel::kPoisson;
  double load = 1;  // Packets for each PRB of each uplink slot.
  // 0 for a mix: 20 to 200 bytes from a Pareto distribution of shape 2.5, and 29 of headers.
  int packet_bytes = 32;
};

struct NrScenario {
  int devices = 10'000;
  int frames = 100;
  NrTraffic traffic;
  // The devices' SNRs are normal in dB, truncated to the range of 0 to 50 dB. If the mean is beyond
  // one of those limits, that limit is not applied.
  double snr_db = 22;
  double spread_db = 10;
  uint64_t seed = 1;
};

Status Validate(const NrTraffic& traffic);
Status Validate(const NrScenario& scenario);

// The traffic's model and packet size. The load is left out, since some commands search for that.
SettingTable<NrTraffic> TrafficSettings();
// The mean and the spread of the SNRs.
SettingTable<NrScenario> NrChannelSettings();

// Draws the packets of a fixed set of devices, slot after slot.
class TrafficGenerator {
 public:
  TrafficGenerator(const NrTraffic& traffic, const CellConfig& cell, std::vector<DeviceId> devices,
                   uint64_t seed);

  // Adds the next slot's traffic to `input`.
  void AddSlot(NrReport& input);

 private:
  void DrawNextArrival();
  uint32_t DrawBytes();

  NrTraffic traffic_;
  std::vector<DeviceId> devices_;
  Random random_;
  double packets_per_slot_;
  int64_t slot_ = 0;
  double next_arrival_ = 0;  // In slots.
  DeviceId next_device_ = 0;
  // For periodic traffic: each device's offset as a share of the period, in ascending order.
  std::vector<std::pair<double, DeviceId>> phases_;
  int64_t packets_ = 0;
};

// The first slot gives every device's SNR. Devices are numbered from 0.
class ScenarioSource final : public NrSource {
 public:
  ScenarioSource(const NrScenario& scenario, const CellConfig& cell);

  StatusOr<bool> Next(NrReport& input) override;
  double progress() const override {
    return static_cast<double>(slot_) / static_cast<double>(slots_);
  }

 private:
  NrScenario scenario_;
  int slots_per_frame_;
  int64_t slots_;
  int64_t slot_ = 0;
  TrafficGenerator traffic_;
};

std::vector<DeviceId> NumberedDevices(int count);

}  // namespace noma
