#include <nlohmann/json.hpp>

#include "client/sim/commands.h"
#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "lib/base/file.h"
#include "lib/trace/trace_writer.h"

namespace noma {
namespace {

struct GenerateFlags {
  Scenario scenario;
  std::string out;
  bool json = false;
};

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

  if (flags.json) {
    const nlohmann::json summary = {
        {"devices", scenario.devices}, {"frames", scenario.frames}, {"packets", packets}};
    fmt::print("{}\n", summary.dump());
  } else {
    // Not on standard output, which may be the trace.
    fmt::print(stderr, "{}: {} devices, {} frames of {} slots, {} packets\n", flags.out,
               scenario.devices, scenario.frames, scenario.slots, packets);
  }
  return OkStatus();
}

}  // namespace

void AddGenerateCommand(Command& program) {
  const auto flags = std::make_shared<GenerateFlags>();
  Command command = program.Subcommand("generate", "Write a trace from the paper's model");
  command.Add("--out", flags->out, "The trace to write").Required();
  AddJsonFlag(command, flags->json);
  AddScenarioFlags(command, flags->scenario);
  command.Footer(
      "Example:\n  noma-sim generate --devices 60 --slots 20 --frames 100 --out trace.csv");
  command.OnRun([flags] { return Generate(*flags); });
}

}  // namespace noma
