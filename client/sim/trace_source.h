#pragma once

#include <memory>
#include <string>

#include "lib/program/command_line.h"
#include "lib/trace/trace_reader.h"

namespace noma {

// A trace as the command line names it.
struct TraceSource {
  std::string path;
  std::string encoding;
  SettingValues settings;  // These win over the trace's own.

  void AddEncodingFlag(Command& command) {
    command.Add("--encoding", encoding, "Code page of a trace that is not Unicode, such as cp1251");
  }

  // Tells the user what the reader had to assume.
  StatusOr<std::unique_ptr<TraceReader>> Open() const {
    NOMA_ASSIGN_OR_RETURN(auto reader, Reopen());
    for (const std::string& warning : reader->warnings())
      fmt::print(stderr, "warning: {}\n", warning);
    return reader;
  }

  StatusOr<std::unique_ptr<TraceReader>> Reopen() const {
    return TraceReader::Open(path, settings, encoding);
  }
};

}  // namespace noma
