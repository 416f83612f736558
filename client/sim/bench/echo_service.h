#pragma once

#include <string>

#include "lib/base/status.h"

namespace noma {

struct EchoSize {
  int grants = 0;
  int groups = 0;
};

// The baseline for a round trip: a slot stream that parses each report and answers with one fixed
// decision of that size, under the real server's gRPC settings. Runs until a stop signal.
Status ServeEcho(EchoSize size, const std::string& address_file);

}  // namespace noma
