// `noma-sim compare` for NR cells: every policy meets the same traffic, fading and errors.
#pragma once

#include <string>
#include <vector>

#include "client/sim/nr_flags.h"
#include "lib/trace/nr_trace_reader.h"

namespace noma {

struct NrComparisonOptions {
  std::vector<std::string> policies;  // All of them if empty.
  int threads = 1;
  bool json = false;
};

// `policies`, or all of them if that is empty. Refuses a name that is not an NR policy.
StatusOr<std::vector<std::string>> NrPoliciesOrAll(std::vector<std::string> policies);

// Both print the result.
Status CompareNrOnScenario(const NrExperiment& experiment, int runs,
                           const NrComparisonOptions& options);
Status CompareNrOnTrace(NrTraceReader& trace, const NrComparisonOptions& options);

}  // namespace noma
