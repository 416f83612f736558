#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>

#include "client/sim/commands.h"
#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "client/sim/import_summary.h"
#include "client/sim/nr/nr_import.h"
#include "lib/base/file.h"
#include "lib/import/log_reader.h"
#include "lib/import/resampler.h"
#include "lib/radio/units.h"
#include "lib/trace/table/cells.h"
#include "lib/trace/trace_writer.h"

namespace noma {
namespace {

constexpr std::array<Named<DateOrder>, 2> kDateOrders = {
    {{"dmy", DateOrder::kDayFirst}, {"mdy", DateOrder::kMonthFirst}}};
constexpr std::array<Named<bool>, 2> kFadings = {{{"none", false}, {"rayleigh", true}}};

struct ImportArguments {
  std::vector<std::string> inputs;
  std::string out;
  std::vector<std::string> where;
  std::vector<std::string> missing;
  LogOptions log;
  ResampleOptions resample;
  SettingValues cell;
  NrImportFlags nr;
  bool json = false;
};

template <typename Table, typename Variable>
Command::Parser OneOfNames(const Table& table, Variable& variable) {
  return [&table, &variable](std::string_view text) {
    for (const auto& row : table) {
      if (row.name != LowerCase(text)) continue;
      variable = row.value;
      return OkStatus();
    }
    return Invalid("{} is not one of {}", Quoted(text), NamesIn(table));
  };
}

// For a value whose default depends on the log, which the help then shows in words.
Command::Parser OptionalNumber(std::optional<double>& variable) {
  return [&variable](std::string_view text) { return Parse(text, variable); };
}

// Completes `arguments` from its flags, and gives the cell that the trace is for.
StatusOr<CellConfig> SettleImportArguments(ImportArguments& arguments, const Command& command) {
  for (const std::string& text : arguments.where) {
    NOMA_RETURN_IF_ERROR(At("--where", AddFilter(text, arguments.log)));
  }
  for (const std::string& text : arguments.missing) {
    NOMA_RETURN_IF_ERROR(At("--missing", Parse(text, arguments.log.missing_values.emplace_back())));
  }
  NOMA_RETURN_IF_ERROR(
      CheckRange("--noise-dbm", arguments.log.noise_dbm, kMinPowerDbm, kMaxPowerDbm));
  CellConfig config;
  if (arguments.nr.is_on) {
    NOMA_RETURN_IF_ERROR(arguments.nr.Settle(arguments.cell, arguments.resample));
    config = arguments.nr.setup.cell;
  } else {
    NOMA_RETURN_IF_ERROR(RefuseNrFlags(command, arguments.cell));
    NOMA_RETURN_IF_ERROR(ApplySettings(arguments.cell, config));
    NOMA_RETURN_IF_ERROR(Validate(config, CellLimits()));
  }

  ResampleOptions& resample = arguments.resample;
  resample.packets_from_buffers = !arguments.log.buffer_column.empty();
  if (!resample.step_seconds && arguments.cell.contains("slot-seconds")) {
    resample.step_seconds = config.slot_seconds;
  }
  NOMA_RETURN_IF_ERROR(Validate(resample));
  return config;
}

// The output may lie in an input folder if an earlier import put it there. It never replaces a log.
Status SetOutputAside(const std::string& out, std::vector<LogPath>& paths) {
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
  NOMA_ASSIGN_OR_RETURN(const CellConfig config, SettleImportArguments(arguments, command));
  NOMA_ASSIGN_OR_RETURN(std::vector<LogPath> paths, ListLogs(arguments.inputs));
  NOMA_RETURN_IF_ERROR(SetOutputAside(arguments.out, paths));
  NOMA_ASSIGN_OR_RETURN(const auto out, OutputFile::Create(arguments.out));

  Progress progress("Reading");
  NOMA_ASSIGN_OR_RETURN(Measurements log, ReadLogs(paths, arguments.log, [&progress](double done) {
                          progress.Update(done);
                        }));
  progress.Clear();
  StatusOr<Resampler> created = Resampler::Create(log, config, arguments.resample);
  if (!created.ok()) {
    // What had to be guessed is often the cause.
    for (const std::string& warning : log.warnings()) fmt::print(stderr, "warning: {}\n", warning);
    return created.status();
  }
  Resampler& resampler = *created;
  NOMA_ASSIGN_OR_RETURN(
      ImportedTrace trace,
      arguments.nr.is_on
          ? WriteImportedNrTrace(resampler, arguments.nr, arguments.resample, log, *out)
          : WriteImportedTrace(resampler, config, log.names(), *out));
  trace.path = arguments.out;
  if (trace.packets == 0 && !trace.has_full_buffers)
    log.Warn("the trace has no packet, so a replay will serve nothing");
  PrintImportSummary(log, resampler, trace, arguments.json);
  return OkStatus();
}

void AddLogFlags(Command& command, ImportArguments& arguments) {
  LogOptions& log = arguments.log;
  command.Section("Reading the logs (recognised unless given)")
      .Add("--time-column", log.time_column, "Column of times")
      .Add("--device-column", log.device_column, "Column of devices; with none, a file is a device")
      .Add("--snr-column", log.snr_columns,
           "Column of SNRs; repeat it, or use *, for one per device")
      .Add("--unit", "", "Of the SNR column: " + NamesIn(kChannelUnits),
           OneOfNames(kChannelUnits, log.unit))
      .Add("--noise-dbm", "", "Noise floor that turns a power into an SNR",
           OptionalNumber(log.noise_dbm))
      .Add("--where", arguments.where, "Keep the rows with COLUMN=VALUE; may be repeated")
      .Add("--missing", arguments.missing, "A number that means no measurement; may be repeated")
      .Add("--time-unit", "", "Of numeric times: " + NamesIn(kTimeUnits),
           OneOfNames(kTimeUnits, log.time_unit_seconds))
      .Add("--date-order", "", "dmy or mdy, for dates such as 01/02/2024",
           OneOfNames(kDateOrders, log.date_order))
      .Add("--encoding", log.encoding, "Code page of a file that is not Unicode, such as cp1251");
}

void AddResampleFlags(Command& command, ImportArguments& arguments) {
  ResampleOptions& resample = arguments.resample;
  command.Section("Making slots and packets")
      .Add("--step-seconds", "", "Log time for each slot; by default, a frame for each sample",
           OptionalNumber(resample.step_seconds))
      .Add("--hold-seconds", "", "Longest use of a sample; by default, three sampling intervals",
           OptionalNumber(resample.hold_seconds))
      .Add("--align-starts", resample.align_starts, "Start every file at time 0")
      .Add("--fading", "none", "none, or rayleigh to add fading in every slot",
           OneOfNames(kFadings, resample.rayleigh_fading))
      .Add("--buffer-column", arguments.log.buffer_column,
           "Take packets from this column of bytes, not from the paper's model")
      .Add("--max-packet-kbits", "", "Largest packet; by default 100, or less on a weak channel",
           OptionalNumber(resample.max_packet_kbits))
      .Add("--seed", resample.seed, "Of the packets and the fading");
}

// The settings that shape a trace. The others are for replay to choose.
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
  AddLogFlags(command, *arguments);
  AddResampleFlags(command, *arguments);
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
