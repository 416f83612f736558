// The options for turning logs into slots, as named settings. docs/import.md describes each.
#pragma once

#include <string>
#include <vector>

#include "lib/base/setting.h"
#include "lib/import/log_options.h"
#include "lib/import/resampler.h"

namespace noma {

struct ImportOptions {
  LogOptions log;
  ResampleOptions resample;
  std::vector<std::string> where;    // Each is COLUMN=VALUE.
  std::vector<std::string> missing;  // Numbers that mean no measurement.
};

// The settings that take one value. `where`, `missing` and `log.snr_columns` take several.
SettingTable<ImportOptions> LogSettings();
SettingTable<ImportOptions> ResampleSettings();

// Checks the options and fills in what follows from them. Call it once, before the logs are read.
// `cell_settings` are those that the user gave for `cell`.
Status Complete(ImportOptions& options, const CellConfig& cell, const SettingValues& cell_settings);

}  // namespace noma
