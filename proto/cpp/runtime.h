// Process-wide set-up, which each program does before it first uses gRPC.
#pragma once

#include <string>

#include "lib/program/command_line.h"

namespace noma {

struct LoggingOptions {
  std::string level = "info";
  std::string format = "text";
};

void AddLogFlags(Command& command, LoggingOptions& options);

// Sends our log, gRPC's and Protobuf's to standard error in one format, and enables gRPC's standard
// health service. It also turns off Abseil's deadlock detector, which Debian leaves on and which
// takes a third of a round trip's time.
Status StartRuntime(const LoggingOptions& options = {});

}  // namespace noma
