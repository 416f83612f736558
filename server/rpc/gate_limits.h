#pragma once

namespace noma {

// What calls may take of the server. options.cc describes each.
struct GateLimits {
  int streams = 4'096;
  int request_memory_mib = 1024;
  int agent_call_devices = 10'000;
};

}  // namespace noma
