// A reader of files for each Syntax. Each adds its samples to `log` and says how it read the file.
// It gives kNotFound if the file is no such log, and nothing if it is one with no SNR in it. In
// both cases no sample was added.
#pragma once

#include <optional>
#include <string>

#include "lib/import/log_formats.h"
#include "lib/import/measurements.h"
#include "lib/trace/table/text_file.h"

namespace noma {

struct LogFile {
  TextFile& text;
  std::string device;  // For a log that names no devices.
  // The user did not ask for this very file, so it must have a clock and be of the uplink.
  bool is_optional = false;
};

using FileResult = StatusOr<std::optional<Recognition>>;

FileResult ReadJsonLog(const LogFormat& format, const LogFile& file, const LogOptions& options,
                       Measurements& log);
FileResult ReadLineLog(const LogFormat& format, const LogFile& file, const LogOptions& options,
                       Measurements& log);
FileResult ReadVectorLog(const LogFormat& format, const LogFile& file, const LogOptions& options,
                         Measurements& log);
FileResult ReadNumpyLog(const LogFormat& format, const LogFile& file, const LogOptions& options,
                        Measurements& log);

// Delimited text, with a header and without.
FileResult ReadTableLog(const LogFile& file, const LogOptions& options, Measurements& log);
FileResult ReadMatrixLog(const LogFile& file, const LogOptions& options, Measurements& log);

}  // namespace noma
