#include "client/sim/capacity/capacity_study.h"
#include "client/sim/commands.h"
#include "client/sim/flags.h"
#include "client/sim/sweep/sweep.h"
#include "lib/learning/learners.h"
#include "lib/nr/policies.h"

namespace noma {
namespace {

constexpr const char* kGeneratedChannelsSection = "Generated channels (without a trace)";

struct CapacityFlags {
  TraceSource trace;  // With no path, its settings apply to the default cell.
  CapacityOptions capacity;
  SweepFlags sweep;
  bool is_nr = true;
};

StatusOr<std::unique_ptr<Study>> PrepareCapacityStudy(const CapacityFlags& flags,
                                                      const Command& command) {
  if (!flags.is_nr) return Invalid("capacity is only for an NR cell, so --nr cannot be false");
  NrSetup setup;
  std::optional<TraceChannels> channels;
  if (!flags.trace.path.empty()) {
    for (const std::string& flag : command.GivenIn(kGeneratedChannelsSection)) {
      return Invalid("the trace gives the devices and their channels, so {} does not apply", flag);
    }
    TraceSource source = flags.trace;
    source.nr_settings = std::exchange(source.settings, {});
    NOMA_ASSIGN_OR_RETURN(const AnyTrace trace, source.OpenAny());
    NOMA_ASSIGN_OR_RETURN(channels, TraceChannels::Read(trace));
    if (trace.nr) setup = trace.nr->setup();
  }
  NOMA_RETURN_IF_ERROR(ApplySettings(flags.trace.settings, setup));
  return CapacityStudy(setup, std::move(channels), flags.capacity);
}

}  // namespace

void AddCapacityCommand(Command& program) {
  const auto flags = std::make_shared<CapacityFlags>();
  CapacityOptions& options = flags->capacity;
  SettingValues& settings = flags->trace.settings;
  Command command =
      program.Subcommand("capacity", "Find the load that each policy carries in an NR cell");
  command.Add("TRACE", flags->trace.path, "Take the devices and their channels from this trace");
  AddPoliciesFlag(command, "all", options.policies);
  command.Add("--runs", options.runs, "Independent searches to average")
      .Add("--nr", flags->is_nr, "Implied");
  flags->trace.AddEncodingFlag(command);
  AddThreadsFlag(command, options.threads);
  flags->sweep.Add(command);
  command.Section("Search")
      .Add("--run-slots", options.run_slots, "Slots at each load; a short run overstates capacity")
      .Add("--warm-up-slots", options.warm_up_slots, "Their packets are not counted")
      .Add("--learner", options.learner, "Give every device an agent")
      .Add("--seed", options.scenario.seed, "Of the first run");
  command.Section(kGeneratedChannelsSection)
      .Add("--devices", options.scenario.devices, "Devices in the cell");
  AddNrChannelFlags(command, options.scenario);
  AddTrafficFlags(command, options.scenario.traffic);
  AddNrCellFlags(command, settings);
  for (const Setting& setting : NrCellSettings()) {
    if (setting.name != "policy" && FindSetting(setting.name) != nullptr) {
      AddSettingFlag(command, setting, NrSetup().cell, settings);
    }
  }
  AddRadioFlags(command, settings);
  command.Footer(fmt::format(
      "{}\nPolicies:\n{}\nLearners:\n{}\nExamples:\n"
      "  noma-sim capacity --prbs 24 --policies earliest-deadline,bms-power --half-slots\n"
      "  noma-sim capacity --prbs 24 --sic-residual 0.001,0.01,0.1 --csv runs.csv\n"
      "  noma-sim capacity nr.csv --packet-bytes 32,100",
      SweepFlags::kHelp, Listing(NrPolicies()), Listing(Learners())));
  command.OnRun([flags, command] {
    return RunSweep(command, flags->sweep, flags->trace, "searching",
                    [&] { return PrepareCapacityStudy(*flags, command); });
  });
}

}  // namespace noma
