// Reads a trace for the paper's cell (docs/traces.md) a slot at a time, in bounded memory.
//
// Open makes a first pass, to learn the settings and whether the rows are in order of time. If they
// are, Next streams them; if not, Open sorts them in memory.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "lib/cell/config.h"
#include "lib/cell/messages.h"
#include "lib/cell/settings.h"
#include "lib/trace/device_names.h"
#include "lib/trace/table/text_file.h"

namespace noma {

class TraceReader {
 public:
  // `overrides`, from flags, take precedence over the trace's own "# key=value" lines. `encoding`
  // is for a file in a legacy code page.
  static StatusOr<std::unique_ptr<TraceReader>> Open(const std::filesystem::path& path,
                                                     const SettingValues& overrides = {},
                                                     const std::string& encoding = "");
  static StatusOr<std::unique_ptr<TraceReader>> Open(std::unique_ptr<TextFile> file,
                                                     const SettingValues& overrides);
  virtual ~TraceReader() = default;

  // The cell that the trace is for. Its policy is not checked, since it may be an offline one.
  virtual const CellConfig& config() const = 0;

  // Fills `report` with the next slot that has rows, or returns false at the end. Reports come in
  // order of time, a cell with config() accepts each, and the last of a frame has ends_frame set.
  // An error names the file, the line and the cause.
  virtual StatusOr<bool> Next(SlotReport& report) = 0;

  // The devices read so far.
  virtual const DeviceNames& names() const = 0;

  // What Open had to assume, for the user to see.
  virtual std::vector<std::string> warnings() const { return {}; }

  // From 0 to 1.
  virtual double progress() const = 0;
};

}  // namespace noma
