#include "client/sim/flags.h"

#include <algorithm>

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include "lib/simulation/radio.h"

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

void AddRadioFlags(Command& command, SettingValues& values) {
  command.Section("Simulated NR radio");
  for (const RadioSetting& setting : RadioSettings()) {
    AddSettingFlag(command, setting, RadioConfig(), values);
  }
}

Status ParsePolicyList(std::string_view text, std::vector<std::string>& policies) {
  policies.clear();
  const std::vector<std::string> names = absl::StrSplit(std::string(text), ',');
  for (std::string name : names) {
    absl::StripAsciiWhitespace(&name);
    if (std::find(policies.begin(), policies.end(), name) != policies.end()) {
      return Invalid("{} is listed twice", Quoted(name));
    }
    policies.push_back(std::move(name));
  }
  return OkStatus();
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
