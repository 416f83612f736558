#include <algorithm>
#include <filesystem>
#include <fstream>

#include "client/sim/commands.h"
#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "client/sim/import/import_summary.h"
#include "client/sim/import/nr_import.h"
#include "lib/base/file.h"
#include "lib/import/import_options.h"
#include "lib/import/log_reader.h"
#include "lib/trace/trace_writer.h"

namespace noma {
namespace {

struct ImportArguments {
  std::vector<std::string> inputs;
  std::string out;
  ImportOptions options;
  SettingValues cell;
  NrImportFlags nr;
  bool json = false;
};

// Completes `arguments` from its flags, and gives the cell that the trace is for.
StatusOr<CellConfig> CompleteImportArguments(ImportArguments& arguments, const Command& command) {
  CellConfig config;
  if (arguments.nr.is_on) {
    NOMA_RETURN_IF_ERROR(ApplySettings(arguments.cell, arguments.nr.setup));
    NOMA_RETURN_IF_ERROR(
        FirstError({Validate(arguments.nr.setup), Validate(arguments.nr.options)}));
    config = arguments.nr.setup.cell;
  } else {
    NOMA_RETURN_IF_ERROR(RefuseNrFlags(command, arguments.cell));
    NOMA_RETURN_IF_ERROR(ApplySettings(arguments.cell, config));
    NOMA_RETURN_IF_ERROR(Validate(config, CellLimits()));
  }
  NOMA_RETURN_IF_ERROR(Complete(arguments.options, config, arguments.cell));
  return config;
}

// The output may lie in an input folder if an earlier import put it there. It never replaces a log.
Status ExcludeOutputFromInputs(const std::string& out, std::vector<LogPath>& paths) {
  const auto same = std::find_if(paths.begin(), paths.end(), [&out](const LogPath& log) {
    std::error_code error;
    return std::filesystem::equivalent(log.path, out, error);
  });
  if (same == paths.end()) return OkStatus();
  std::string start(kImportedFirstLine.size(), ' ');
  if (same->is_in_folder) std::ifstream(out).read(start.data(), std::ssize(start));
  if (start != kImportedFirstLine) return Invalid("--out {} would overwrite an input", out);
  paths.erase(same);
  return OkStatus();
}

StatusOr<ImportedTrace> WriteImportedTrace(Resampler& resampler, const CellConfig& config,
                                           const DeviceNames& names, OutputFile& out) {
  ImportedTrace trace{.rows = resampler.plan().rows, .made_up = resampler.MadeUp()};
  std::string text = ImportedTraceComments(resampler, trace);
  AppendTraceHeader(config, {}, text);

  Progress progress("Writing");
  std::optional<FrameNumber> frame;
  double rows = 0;
  for (SlotReport report; resampler.Next(report); text.clear()) {
    AppendTraceRows(report, {}, names, text);
    out.Write(text);
    trace.frames += std::exchange(frame, report.time.frame) != report.time.frame;
    trace.packets += std::ssize(report.packets);
    rows += std::ssize(report.channels.front().devices);
    progress.Update(rows / resampler.plan().rows);
  }
  NOMA_RETURN_IF_ERROR(out.Commit());
  return trace;
}

Status RunImport(ImportArguments& arguments, const Command& command) {
  NOMA_ASSIGN_OR_RETURN(const CellConfig config, CompleteImportArguments(arguments, command));
  NOMA_ASSIGN_OR_RETURN(std::vector<LogPath> paths, ListLogs(arguments.inputs));
  NOMA_RETURN_IF_ERROR(ExcludeOutputFromInputs(arguments.out, paths));
  NOMA_ASSIGN_OR_RETURN(const auto out, OutputFile::Create(arguments.out));

  Progress progress("Reading");
  NOMA_ASSIGN_OR_RETURN(
      Measurements log,
      ReadLogs(paths, arguments.options.log, [&progress](double done) { progress.Update(done); }));
  progress.Clear();
  StatusOr<Resampler> created = Resampler::Create(log, config, arguments.options.resample);
  if (!created.ok()) {
    // The importer's guesses often explain the error.
    for (const std::string& warning : log.warnings()) fmt::print(stderr, "warning: {}\n", warning);
    return created.status();
  }
  Resampler& resampler = *created;
  NOMA_ASSIGN_OR_RETURN(
      ImportedTrace trace,
      arguments.nr.is_on
          ? WriteImportedNrTrace(resampler, arguments.nr, arguments.options.resample, log, *out)
          : WriteImportedTrace(resampler, config, log.names(), *out));
  trace.path = arguments.out;
  if (trace.packets == 0 && !trace.has_full_buffers)
    log.Warn("the trace has no packet, so a replay will serve nothing");
  PrintImportSummary(log, resampler, trace, arguments.json);
  return OkStatus();
}

void AddImportOptionFlags(Command& command, ImportOptions& options) {
  command.Section("Reading the logs (recognised unless given)")
      .Add("--snr-column", options.log.snr_columns,
           "Column of SNRs; repeat it, or use *, for one per device")
      .Add("--where", options.where, "Keep the rows with COLUMN=VALUE; may be repeated")
      .Add("--missing", options.missing, "A number that means no measurement; may be repeated");
  AddFlags(command, LogSettings(), options);
  AddFlags(command.Section("Making slots and packets"), ResampleSettings(), options);
}

// Only the settings that affect the trace's rows. The others are given to replay.
void AddImportCellFlags(Command& command, SettingValues& values) {
  const CellConfig defaults;
  command.Section("Cell");
  for (const std::string_view name : {"slots", "max-group", "rb-bandwidth-hz", "slot-seconds",
                                      "reference-power-dbm", "grant-lead-slots"}) {
    const Setting& setting = *FindSetting(name);
    command.Add(fmt::format("--{}", name), setting.get(defaults), std::string(setting.help),
                [&values, name](std::string_view text) {
                  values[std::string(name)] = text;
                  return OkStatus();
                });
  }
}

}  // namespace

void AddImportCommand(Command& program) {
  const auto arguments = std::make_shared<ImportArguments>();
  Command command = program.Subcommand("import", "Turn measurement logs into a trace");
  command.Add("FILE", arguments->inputs, "Logs, gzipped or not, or folders of them")
      .Required()
      .Add("--out", arguments->out, "The trace to write")
      .Required();
  AddJsonFlag(command, arguments->json);
  AddImportOptionFlags(command, arguments->options);
  AddImportCellFlags(command, arguments->cell);
  arguments->nr.Add(command, arguments->cell);
  command.Footer(
      "Recognises the logs, consoles and JSON metrics of srsRAN and OCUDU, OpenAirInterface's MAC\n"
      "statistics, ChirpStack's and The Things Stack's events, results of ns-3 and OMNeT++, NumPy\n"
      "arrays, and tables of SNRs with or without a header.\n\n"
      "Examples:\n"
      "  noma-sim import gnb.log --out trace.csv\n"
      "  noma-sim import gnb.log --nr --prbs 24 --out nr.csv\n"
      "  noma-sim import walk.csv --snr-column rssi --noise-dbm -110 --where gateway=2 --out "
      "trace.csv");
  command.OnRun([arguments, command] { return RunImport(*arguments, command); });
}

}  // namespace noma
