#include "client/lab/native/experiment.h"

#include <array>
#include <cmath>

#include "lib/cell/settings.h"
#include "lib/nr/config.h"
#include "lib/trace/any_trace.h"

namespace noma::lab {
namespace {

constexpr int kDefaultFrames = 100;

using E = Experiment;
constexpr std::array kRunSettings = {
    FieldSetting<E, &E::frames>("frames", "Frames in a run; if none, all of the data"),
    FieldSetting<E, &E::seed>("seed", "Of the first run; the same seed gives the same result"),
};
constexpr std::array kOfflineSettings = {
    FieldSetting<OfflineSettings, &OfflineSettings::time_limit_seconds>(
        "time-limit-seconds", "Processor time that opt or opt-split may spend on a frame")};
constexpr std::array kNrScenarioSettings = {
    FieldSetting<NrScenario, &NrScenario::devices>("devices", "Devices in the cell"),
    FieldSetting<NrScenario, &NrScenario::traffic, &NrTraffic::load>(
        "load", "Packets for each PRB of each uplink slot"),
};

template <typename Kind>
bool Has(const Experiment& experiment) {
  return std::holds_alternative<Kind>(experiment.data);
}

template <typename Target>
SettingTable<Target> OnlySetting(SettingTable<Target> table, std::string_view name) {
  return {FindByName(table, name), 1};
}

// Calls `visit` with each table that applies and its target, except the cell's and the NR radio's.
// If two tables have a setting of one name, the earlier table takes it.
template <typename Visit>
void ForEachOwnTable(Experiment& experiment, Visit visit) {
  visit(SettingTable<Experiment>(kRunSettings), experiment);
  if (Has<TraceFile>(experiment)) visit(OnlySetting(LogSettings(), "encoding"), experiment.import);
  if (Has<LogFiles>(experiment)) {
    visit(LogSettings(), experiment.import);
    visit(ResampleSettings(), experiment.import);
  }
  if (!experiment.is_nr()) {
    if (Has<GeneratedData>(experiment)) visit(ScenarioSettings(), experiment.scenario);
    if (Has<SnrMatrix>(experiment)) {
      visit(OnlySetting(ScenarioSettings(), "max-packet-kbits"), experiment.scenario);
    }
    visit(ReceiverSettings(), experiment.player.receiver);
    visit(SettingTable<OfflineSettings>(kOfflineSettings), experiment.player.offline);
  } else if (Has<GeneratedData>(experiment)) {
    visit(SettingTable<NrScenario>(kNrScenarioSettings), experiment.nr_scenario);
    visit(NrChannelSettings(), experiment.nr_scenario);
    visit(TrafficSettings(), experiment.nr_scenario.traffic);
  } else if (!Has<TraceFile>(experiment)) {
    visit(NrLogSettings(), experiment.nr_traffic);
    visit(TrafficSettings(), experiment.nr_traffic.traffic);
  }
}

Status CheckNames(const Experiment& experiment, const SettingValues& values) {
  constexpr std::array kDataNames = {"a generated scenario", "an array", "a trace", "a log"};
  const std::vector<SettingText> known = ListSettings(experiment);
  for (const auto& [name, text] : values) {
    if (FindByName(known, name) != nullptr) continue;
    return Invalid("{} is not a setting of {} with {}{}; noma_lab.settings() lists them", name,
                   experiment.is_nr() ? "an NR cell" : "the paper's cell",
                   kDataNames[experiment.data.index()], DidYouMeanOneOf(name, known));
  }
  return OkStatus();
}

// ListSettings gives an unset choice as empty text, so that must be accepted back.
void DropUnsetValues(const Experiment& defaults, SettingValues& values) {
  for (const SettingText& setting : ListSettings(defaults)) {
    const auto given = values.find(setting.name);
    if (given != values.end() && given->second.empty() && setting.value.empty())
      values.erase(given);
  }
}

// `values` are those of the cell and the NR radio.
Status SetCell(Experiment& experiment, const SettingValues& values) {
  NrSetup setup{experiment.cell};
  if (const auto* file = std::get_if<TraceFile>(&experiment.data)) {
    experiment.trace_overrides = values;
    NOMA_ASSIGN_OR_RETURN(const AnyTrace trace,
                          OpenAnyTrace(file->path, values, experiment.import.log.encoding));
    setup = trace.nr ? trace.nr->setup() : NrSetup{trace.paper->config()};
  } else if (Has<GeneratedData>(experiment) && !experiment.is_nr()) {
    NOMA_ASSIGN_OR_RETURN(setup.cell, CellConfigOf(experiment.scenario, values));
  } else {
    NOMA_RETURN_IF_ERROR(ApplySettings(values, setup));
  }
  setup.cell.policy = CellConfig().policy;  // Each run names its own.
  experiment.cell = setup.cell;
  experiment.radio = setup.radio;
  return experiment.is_nr() ? Validate(setup) : Validate(setup.cell, CellLimits());
}

Status CheckMatrix(const SnrMatrix& matrix) {
  NOMA_RETURN_IF_ERROR(
      CheckRange("the number of devices", matrix.devices, 1, CellLimits().devices));
  if (matrix.snr_db.empty()) return Invalid("the array has no rows");
  for (size_t i = 0; i < matrix.snr_db.size(); ++i) {
    if (!(std::abs(matrix.snr_db[i]) > kMaxAbsSnrDb)) continue;
    return Invalid("the array has {} in row {}, column {}; an SNR is in dB, within {} of 0, or NaN",
                   matrix.snr_db[i], i / matrix.devices, i % matrix.devices, kMaxAbsSnrDb);
  }
  return OkStatus();
}

// One row is a constant channel, and more are played once.
int DefaultFrames(const SnrMatrix& matrix, int slots_per_frame) {
  if (matrix.rows() == 1) return kDefaultFrames;
  return static_cast<int>((matrix.rows() + slots_per_frame - 1) / slots_per_frame);
}

}  // namespace

StatusOr<Experiment> MakeExperiment(Data data, std::optional<bool> is_nr, SettingValues values) {
  if (const auto* file = std::get_if<TraceFile>(&data)) {
    const auto encoding = values.find("encoding");
    const std::optional<TraceKind> kind =
        KindOfTrace(file->path, encoding == values.end() ? "" : encoding->second);
    if (!kind) {
      data = LogFiles{.paths = {file->path}};
    } else if (is_nr && *is_nr != (kind == TraceKind::kNr)) {
      return Invalid("{} is a trace of {}, and plays in no other; leave out cell", file->path,
                     *is_nr ? "the paper's cell" : "an NR cell");
    } else {
      is_nr = kind == TraceKind::kNr;
    }
  }
  Experiment experiment{.data = std::move(data)};
  if (is_nr.value_or(true)) experiment.cell = NrSetup().cell;
  if (Has<GeneratedData>(experiment)) experiment.frames = kDefaultFrames;
  NOMA_RETURN_IF_ERROR(CheckNames(experiment, values));
  DropUnsetValues(experiment, values);

  Status status;
  ForEachOwnTable(experiment, [&](auto table, auto& target) {
    status.Update(TakeSettings(table, values, target));
  });
  NOMA_RETURN_IF_ERROR(
      FirstError({status, CheckRange("frames", experiment.frames, 1, 100'000'000)}));
  if (Has<GeneratedData>(experiment) && !experiment.frames) {
    return Invalid("frames is none, and a generated scenario has no end");
  }
  experiment.scenario.frames = experiment.nr_scenario.frames = experiment.frames.value_or(1);
  NOMA_RETURN_IF_ERROR(
      FirstError({Validate(experiment.scenario), Validate(experiment.nr_scenario),
                  Validate(experiment.nr_traffic), Validate(experiment.player.receiver)}));
  NOMA_RETURN_IF_ERROR(SetCell(experiment, values));

  if (const auto* matrix = std::get_if<SnrMatrix>(&experiment.data)) {
    NOMA_RETURN_IF_ERROR(CheckMatrix(*matrix));
    experiment.frames =
        experiment.frames.value_or(DefaultFrames(*matrix, experiment.cell.slots_per_frame));
    if (experiment.is_nr()) {  // So that ListSettings gives the load that is used.
      experiment.nr_traffic.load =
          TrafficOf(experiment.nr_traffic, experiment.cell, matrix->devices).load;
    }
  } else if (const auto* logs = std::get_if<LogFiles>(&experiment.data)) {
    experiment.import.log.snr_columns = logs->snr_columns;
    experiment.import.where = logs->where;
    experiment.import.missing = logs->missing;
    NOMA_RETURN_IF_ERROR(Complete(experiment.import, experiment.cell, values));
  }
  return experiment;
}

std::vector<SettingText> ListSettings(Experiment experiment) {
  std::vector<SettingText> settings;
  const auto list = [&](auto table, const auto& target) {
    for (const auto& setting : table) {
      if (FindByName(settings, setting.name) != nullptr) continue;
      settings.push_back(
          {std::string(setting.name), setting.get(target), std::string(setting.help)});
    }
  };
  ForEachOwnTable(experiment, list);
  list(SettingsOf(experiment.cell), experiment.cell);
  if (experiment.is_nr()) list(RadioSettings(), experiment.radio);
  // Each run names its policy, and the paper's scenario fixes the power at which its SNRs hold.
  const bool is_paper_scenario = Has<GeneratedData>(experiment) && !experiment.is_nr();
  std::erase_if(settings, [&](const SettingText& setting) {
    return setting.name == "policy" || (is_paper_scenario && setting.name == "reference-power-dbm");
  });
  return settings;
}

}  // namespace noma::lab
