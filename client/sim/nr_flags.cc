#include "client/sim/nr_flags.h"

#include "client/sim/flags.h"
#include "lib/nr/policies.h"

namespace noma {

void AddTrafficFlags(Command& command, NrTraffic& traffic) {
  AddFlags(command.Section(kNrTrafficSection), TrafficSettings(), traffic);
}

void AddNrChannelFlags(Command& command, NrScenario& scenario) {
  AddFlags(command, NrChannelSettings(), scenario);
}

StatusOr<std::vector<std::string>> NrPoliciesOrAll(std::vector<std::string> policies) {
  for (const std::string& policy : policies) NOMA_RETURN_IF_ERROR(FindNrPolicy(policy).status());
  if (!policies.empty()) return policies;
  for (const NrPolicyInfo& policy : NrPolicies()) policies.emplace_back(policy.name);
  return policies;
}

Status RefuseNrFlags(const Command& command, const SettingValues& settings) {
  for (const std::string& flag : command.GivenIn(kNrTrafficSection)) {
    return Invalid("{} needs --nr", flag);
  }
  for (const auto& [name, value] : settings) {
    if (FindSetting(name) == nullptr) return Invalid("--{} needs --nr", name);
  }
  return OkStatus();
}

void NrFlags::Add(Command& command, SettingValues& settings) {
  settings_ = &settings;
  command.Section("NR").Add("--nr", is_on_,
                            "An NR cell. Of the Scenario flags it takes --devices (10000), "
                            "--frames (100), --max-group (4), --power-dbm and --seed");
  AddTrafficFlags(command, scenario_.traffic);
  command.Add("--load", scenario_.traffic.load, "Packets for each PRB of each uplink slot");
  AddNrChannelFlags(command, scenario_);
  AddNrCellFlags(command, settings);
  AddRadioFlags(command, settings);
}

StatusOr<NrExperiment> NrFlags::Resolve(const Command& command, const Scenario& shared,
                                        const SettingValues& settings,
                                        const NrScenario& defaults) const {
  NrExperiment experiment{.scenario = scenario_};
  auto& [setup, scenario] = experiment;
  scenario.devices = defaults.devices;
  scenario.frames = defaults.frames;
  scenario.seed = shared.seed;
  for (const std::string& flag : command.GivenIn(kScenarioSection)) {
    if (flag == "--devices") {
      scenario.devices = shared.devices;
    } else if (flag == "--frames") {
      scenario.frames = shared.frames;
    } else if (flag == "--max-group") {
      setup.cell.max_group = shared.max_group;
    } else if (flag == "--power-dbm") {
      setup.cell.reference_power_dbm = shared.power_dbm;
    } else if (flag != "--seed") {
      return Invalid("{} is for the paper's cell; see --help for what --nr takes", flag);
    }
  }
  NOMA_RETURN_IF_ERROR(ApplySettings(settings, setup));
  NOMA_RETURN_IF_ERROR(FirstError({Validate(setup), Validate(scenario)}));
  return experiment;
}

}  // namespace noma
