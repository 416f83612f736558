// `noma-sim compare` for NR cells. Every policy gets the same traffic, fading and errors.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "client/sim/nr_flags.h"
#include "client/sim/sweep/study.h"
#include "lib/trace/nr_trace_reader.h"

namespace noma {

struct NrComparisonOptions {
  std::vector<std::string> policies;  // All of them if empty.
  int runs = 1;
  uint64_t seed = 1;  // Run r has seed + r.
  int threads = 1;
};

StatusOr<std::unique_ptr<Study>> NrComparisonOnScenario(const NrExperiment& experiment,
                                                        NrComparisonOptions options);
// Reads all of the trace into memory, since it may come through a pipe and each policy needs it.
StatusOr<std::unique_ptr<Study>> NrComparisonOnTrace(NrTraceReader& trace,
                                                     NrComparisonOptions options);

}  // namespace noma
