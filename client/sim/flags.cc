#include "client/sim/flags.h"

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

void AddPoliciesFlag(Command& command, const std::string& default_text,
                     std::vector<std::string>& policies) {
  command
      .Add("--policies", default_text, "Names, with commas between",
           [&policies](std::string_view text) {
             NOMA_ASSIGN_OR_RETURN(policies, SplitValueList(text));
             return OkStatus();
           })
      .CommaSeparated();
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
