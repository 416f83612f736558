#include "client/sim/flags.h"

#include <algorithm>

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include "lib/experiment/parallel.h"
#include "lib/simulation/nr_radio.h"

namespace noma {

void AddScenarioFlags(Command& command, Scenario& scenario) {
  AddFlags(command.Section(kScenarioSection), ScenarioSettings(), scenario);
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

void AddThreadsFlag(Command& command, int& threads) {
  threads = AllCores();
  command.Add("--threads", "all cores", "Threads to use; results do not depend on it",
              [&threads](std::string_view text) {
                NOMA_RETURN_IF_ERROR(Parse(text, threads));
                return CheckRange("threads", threads, 1, kMaxThreads);
              });
}

void AddJsonFlag(Command& command, bool& json) {
  command.Add("--json", json, "Print one JSON object in place of the tables");
}

}  // namespace noma
