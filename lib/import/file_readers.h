// One file reader for each Syntax. Each adds its samples to `log`, and returns how it read the
// file. It returns kNotFound if the file is not in its format, and nullopt if it is but has no SNR.
// In both cases no sample was added.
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
  // The file was found in a folder and not named by the user, so it is used only if it has
  // timestamps and measures the uplink.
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
