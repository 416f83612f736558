#include <nlohmann/json.hpp>

#include "client/sim/commands.h"
#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "client/sim/nr_flags.h"
#include "lib/base/file.h"
#include "lib/trace/nr_trace_writer.h"
#include "lib/trace/trace_writer.h"

namespace noma {
namespace {

struct GenerateFlags {
  Scenario scenario;
  NrFlags nr;
  SettingValues settings;
  std::string out;
  bool json = false;
};

void PrintGenerated(const GenerateFlags& flags, int devices, int frames, int slots,
                    size_t packets) {
  if (flags.json) {
    const nlohmann::json summary = {{"devices", devices}, {"frames", frames}, {"packets", packets}};
    fmt::print("{}\n", summary.dump());
  } else {
    // Not on standard output, which may be the trace.
    fmt::print(stderr, "{}: {} devices, {} frames of {} slots, {} packets\n", flags.out, devices,
               frames, slots, packets);
  }
}

Status Generate(const GenerateFlags& flags) {
  const Scenario& scenario = flags.scenario;
  NOMA_RETURN_IF_ERROR(Validate(scenario));
  NOMA_ASSIGN_OR_RETURN(const auto file, OutputFile::Create(flags.out));
  std::string text;
  AppendTraceHeader(CellConfigOf(scenario), {}, text);

  Progress progress("generating");
  const DeviceNames numbers;
  std::vector<SlotReport> reports;
  size_t packets = 0;
  for (int frame = 0; frame < scenario.frames; ++frame) {
    GenerateFrame(scenario, frame, reports);
    for (const SlotReport& report : reports) {
      AppendTraceRows(report, {}, numbers, text);
      file->Write(text);
      text.clear();
      packets += report.packets.size();
    }
    progress.Update((frame + 1.0) / scenario.frames);
  }
  NOMA_RETURN_IF_ERROR(file->Commit());
  progress.Clear();

  PrintGenerated(flags, scenario.devices, scenario.frames, scenario.slots, packets);
  return OkStatus();
}

Status GenerateNr(const GenerateFlags& flags, const Command& command) {
  NOMA_ASSIGN_OR_RETURN(const NrExperiment experiment,
                        flags.nr.Resolve(command, flags.scenario, flags.settings));
  const auto& [setup, scenario] = experiment;
  NOMA_ASSIGN_OR_RETURN(const auto file, OutputFile::Create(flags.out));
  const NrTraceColumns columns{.buffers = scenario.traffic.model == TrafficModel::kFullBuffer};
  std::string text;
  AppendNrTraceHeader(setup.cell, setup.radio, columns, text);

  Progress progress("generating");
  const DeviceNames numbers;
  ScenarioSource source(scenario, setup.cell);
  size_t packets = 0;
  for (NrReport input; *source.Next(input); text.clear()) {
    AppendNrTraceRows(input, columns, numbers, text);
    file->Write(text);
    packets += input.arrivals.devices.size();
    progress.Update(source.progress());
  }
  NOMA_RETURN_IF_ERROR(file->Commit());
  progress.Clear();
  PrintGenerated(flags, scenario.devices, scenario.frames, setup.cell.slots_per_frame, packets);
  return OkStatus();
}

}  // namespace

void AddGenerateCommand(Command& program) {
  const auto flags = std::make_shared<GenerateFlags>();
  Command command =
      program.Subcommand("generate", "Write a trace from the paper's model, or of an NR cell");
  command.Add("--out", flags->out, "The trace to write").Required();
  AddJsonFlag(command, flags->json);
  AddScenarioFlags(command, flags->scenario);
  flags->nr.Add(command, flags->settings);
  AddCellFlags(command, flags->settings,
               {"slots", "max-group", "resource-blocks", "rb-bandwidth-hz", "slot-seconds",
                "report-hold-slots", "sinr-margin-db"},
               NrSetup().cell, "Cell (with --nr; the trace keeps these as its defaults)");
  command.Footer(
      "Examples:\n  noma-sim generate --devices 60 --slots 20 --frames 100 --out trace.csv\n"
      "  noma-sim generate --nr --prbs 24 --load 1.8 --tdd-pattern DDDSU --out nr.csv");
  command.OnRun([flags, command] {
    if (flags->nr.is_on()) return GenerateNr(*flags, command);
    NOMA_RETURN_IF_ERROR(flags->nr.RefuseIfGiven(command));
    if (!flags->settings.empty()) return Invalid("--{} needs --nr", flags->settings.begin()->first);
    return Generate(*flags);
  });
}

}  // namespace noma
