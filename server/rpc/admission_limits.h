#pragma once

namespace noma {

// Limits on the resources that calls may use. options.cc describes each.
struct AdmissionLimits {
  int streams = 4'096;
  int request_memory_mib = 1024;
  int agent_call_devices = 10'000;
};

}  // namespace noma
