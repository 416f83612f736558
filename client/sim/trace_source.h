#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "lib/base/file.h"
#include "lib/program/command_line.h"
#include "lib/simulation/paper_receiver.h"
#include "lib/trace/any_trace.h"

namespace noma {

// A trace as the command line names it.
struct TraceSource {
  std::string path;
  std::string encoding;
  SettingValues settings;     // These override the trace's own.
  SettingValues nr_settings;  // The same, but only for a trace of an NR cell.

  void AddEncodingFlag(Command& command);

  // The receiver of the paper's cell shares its flags with the NR radio, but a trace of the paper's
  // cell has no such settings. This moves them to `nr_settings`, where PaperReceiver finds them.
  void SeparateReceiverSettings();
  StatusOr<ReceiverConfig> PaperReceiver(uint64_t seed) const;

  // Prints the reader's warnings, each only once in the process.
  StatusOr<AnyTrace> OpenAny() const;
  StatusOr<AnyTrace> ReopenAny() const;
  StatusOr<std::unique_ptr<TraceReader>> Reopen() const;

  // The file that an output flag names, or null if `output_path` is empty. Refuses the trace.
  StatusOr<std::unique_ptr<OutputFile>> CreateOutput(std::string_view flag,
                                                     const std::string& output_path) const;
};

}  // namespace noma
