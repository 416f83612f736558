#pragma once

#include <string>

#include "lib/base/status.h"

namespace noma {

// The floor under a round trip: a slot stream that parses each report and answers with one fixed
// decision of `grants` grants, under the real server's gRPC settings. Runs until a stop signal.
Status ServeEcho(int grants, const std::string& address_file);

}  // namespace noma
