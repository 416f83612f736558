// Reads measurement logs of every layout that we know (docs/import.md).
#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "lib/import/log_options.h"
#include "lib/import/measurements.h"

namespace noma {

struct LogPath {
  std::filesystem::path path;
  bool is_in_folder = false;  // If it is not a log, it is skipped with a warning.
};

// Each file once, with each folder replaced by the files below it that are not hidden.
StatusOr<std::vector<LogPath>> ListLogs(const std::vector<std::string>& files_and_folders);

// Fails if there is not one usable sample. `on_progress` gets a fraction from 0 to 1.
StatusOr<Measurements> ReadLogs(const std::vector<LogPath>& paths, const LogOptions& options,
                                const std::function<void(double)>& on_progress = nullptr);

}  // namespace noma
