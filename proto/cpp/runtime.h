// What each of our programs sets up before it first uses gRPC.
#pragma once

#include <string>

#include "lib/program/command_line.h"

namespace noma {

struct LoggingOptions {
  std::string level = "info";
  std::string format = "text";
};

void AddLogFlags(Command& command, LoggingOptions& options);

// Sends our log, gRPC's and Protobuf's to standard error in one format, gives any server the
// standard health service, and turns off Abseil's deadlock detector, which Debian leaves on at the
// cost of a third of a round trip.
Status StartRuntime(const LoggingOptions& options = {});

}  // namespace noma
