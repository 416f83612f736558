// What a call of noma_lab.run describes: the data, the kind of cell, and every setting.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "lib/experiment/frame_player.h"
#include "lib/import/import_options.h"
#include "lib/import/nr_slot_maker.h"
#include "lib/simulation/nr_radio.h"
#include "lib/simulation/paper_scenario.h"

namespace noma::lab {

struct GeneratedData {};

// A row for each slot and a column for each device, with NaN for no report. The rows repeat.
struct SnrMatrix {
  size_t devices = 0;
  std::vector<float> snr_db;

  size_t rows() const { return snr_db.size() / devices; }
};

struct TraceFile {
  std::string path;
};

struct LogFiles {
  std::vector<std::string> paths;
  std::vector<std::string> snr_columns;
  std::vector<std::string> where;
  std::vector<std::string> missing;
};

// A file that turns out to be no trace is replaced by LogFiles in MakeExperiment.
using Data = std::variant<GeneratedData, SnrMatrix, TraceFile, LogFiles>;

struct SettingText {
  std::string name;
  std::string value;
  std::string help;
};

// Which fields are used depends on the data and the kind of cell.
struct Experiment {
  Data data;
  CellConfig cell;
  std::optional<int> frames;  // All of the data if absent.
  uint64_t seed = 1;

  Scenario scenario;
  PlayerSettings player;

  RadioConfig radio;
  NrScenario nr_scenario;
  NrLogOptions nr_traffic;

  ImportOptions import;
  SettingValues trace_overrides;

  bool is_nr() const { return cell.nr.has_value(); }
};

// Checks all settings. `is_nr` may be absent: a trace then says, and otherwise it is an NR cell.
StatusOr<Experiment> MakeExperiment(Data data, std::optional<bool> is_nr, SettingValues values);

// Every setting that applies, with its value.
std::vector<SettingText> ListSettings(Experiment experiment);

}  // namespace noma::lab
