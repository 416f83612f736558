// A reader for each family of logs. Each adds its samples to `log` and says how it read the file.
// kNotFound means that the file is no such log, and that nothing was added.
#pragma once

#include <string>

#include "lib/import/log_options.h"
#include "lib/import/measurements.h"
#include "lib/trace/table/text_file.h"

namespace noma {

struct LogFile {
  TextFile& text;
  std::string device;         // For a table that has no column of devices.
  bool is_in_folder = false;  // So the user did not ask for this very file.
};

// Delimited text: SCOPE, ns-3, K7, and any table with telling headers.
StatusOr<Recognition> ReadTableLog(const LogFile& file, const LogOptions& options,
                                   Measurements& log);

// The MAC statistics that an OpenAirInterface gNB prints.
StatusOr<Recognition> ReadOaiLog(const LogFile& file, const LogOptions& options, Measurements& log);

// The JSON metrics of srsRAN Project.
StatusOr<Recognition> ReadSrsranLog(const LogFile& file, const LogOptions& options,
                                    Measurements& log);

}  // namespace noma
