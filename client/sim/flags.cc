#include "client/sim/flags.h"

#include <algorithm>

namespace noma {

void AddScenarioFlags(Command& command, Scenario& scenario) {
  command.Section(kScenarioSection)
      .Add("--devices", scenario.devices, "Devices in the cell")
      .Add("--slots", scenario.slots, "Slots in a frame")
      .Add("--max-group", scenario.max_group, "Most devices in one resource block")
      .Add("--frames", scenario.frames, "Frames")
      .Add("--max-packet-kbits", scenario.max_packet_kbits, "Packet sizes are uniform up to this")
      .Add("--power-dbm", scenario.power_dbm, "Power of every device")
      .Add("--seed", scenario.seed, "The same seed gives the same result on any machine")
      .Add("--side-m", scenario.side_m, "Side of the square that holds the devices")
      .Add("--bandwidth-hz", scenario.bandwidth_hz, "Split evenly among the slots of a frame")
      .Add("--noise-bandwidth-hz", scenario.noise_bandwidth_hz, "Bandwidth of the noise");
}

void AddCellFlags(Command& command, SettingValues& values,
                  std::initializer_list<std::string_view> except, const CellConfig& defaults) {
  command.Section("Cell");
  for (const Setting& setting : CellSettings()) {
    if (std::find(except.begin(), except.end(), setting.name) != except.end()) continue;
    command.Add(fmt::format("--{}", setting.name), setting.get(defaults), std::string(setting.help),
                [&values, &setting](std::string_view text) {
                  values[std::string(setting.name)] = text;
                  CellConfig trial;
                  return setting.set(trial, text);
                });
  }
}

void AddCellFlagsBesideScenario(Command& command, SettingValues& values,
                                const CellConfig& defaults) {
  AddCellFlags(command, values,
               {"slots", "max-group", "frames-per-round", "rb-bandwidth-hz", "reference-power-dbm"},
               defaults);
}

void AddJsonFlag(Command& command, bool& json) {
  command.Add("--json", json, "Print one JSON object in place of the tables");
}

}  // namespace noma
