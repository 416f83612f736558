#pragma once

#include <memory>
#include <string>

#include "lib/program/command_line.h"
#include "lib/trace/any_trace.h"

namespace noma {

// A trace as the command line names it.
struct TraceSource {
  std::string path;
  std::string encoding;
  SettingValues settings;     // These win over the trace's own.
  SettingValues nr_settings;  // The same, but only for a trace of an NR cell.

  void AddEncodingFlag(Command& command) {
    command.Add("--encoding", encoding, "Code page of a trace that is not Unicode, such as cp1251");
  }

  // Tells the user what the reader had to assume.
  StatusOr<AnyTrace> OpenAny() const {
    NOMA_ASSIGN_OR_RETURN(AnyTrace trace, ReopenAny());
    for (const std::string& warning : trace.nr ? trace.nr->warnings() : trace.paper->warnings())
      fmt::print(stderr, "warning: {}\n", warning);
    return trace;
  }

  StatusOr<AnyTrace> ReopenAny() const {
    return OpenAnyTrace(path, settings, encoding, nr_settings);
  }

  StatusOr<std::unique_ptr<TraceReader>> Reopen() const {
    return TraceReader::Open(path, settings, encoding);
  }
};

}  // namespace noma
