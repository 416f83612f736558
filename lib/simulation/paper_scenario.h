// The paper's simulation model (its section "Simulation Results").
//
// In each frame, devices are placed uniformly on a square around the base station. The channel is
// the 3GPP TR 45.820 path loss at 900 MHz times Rayleigh fading, drawn anew in each slot. A
// packet's size, arrival and deadline are uniform.
#pragma once

#include <cstdint>
#include <vector>

#include "lib/base/random.h"
#include "lib/base/setting.h"
#include "lib/cell/config.h"
#include "lib/cell/messages.h"

namespace noma {

struct Scenario {
  int devices = 100;
  int slots = 10;
  int max_group = 2;
  int frames = 1;
  double max_packet_kbits = 100;
  double power_dbm = 23;
  uint64_t seed = 1;

  double side_m = 1000;
  double bandwidth_hz = 200'000;  // Split evenly among the slots of a frame.
  // The paper does not state it. This value reproduces its plots, whatever the number of slots.
  double noise_bandwidth_hz = 15'000;
};

Status Validate(const Scenario& scenario);

SettingTable<Scenario> ScenarioSettings();

// The cell that the scenario is meant for.
CellConfig CellConfigOf(const Scenario& scenario);

// The same with these settings, and with a round as long as the scenario.
StatusOr<CellConfig> CellConfigOf(const Scenario& scenario, const SettingValues& values);

// The paper's traffic for one device in one frame. `bits` is 0 for no packet.
struct Traffic {
  uint32_t bits = 0;
  int arrival_slot = 0;
  int deadline_slot = 0;
};
Traffic DrawTraffic(Random& random, int slots, double max_packet_kbits);

// Fills `reports` with one report a slot, each listing devices 0 to devices - 1. They depend on
// the scenario and `frame` alone.
void GenerateFrame(const Scenario& scenario, FrameNumber frame, std::vector<SlotReport>& reports);

}  // namespace noma
