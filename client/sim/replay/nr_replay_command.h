#pragma once

#include <memory>

#include "client/sim/replay/replay_flags.h"
#include "lib/trace/nr_trace_reader.h"

namespace noma {

// `noma-sim replay` on a trace of an NR cell.
Status RunNrReplay(const ReplayFlags& flags, std::unique_ptr<NrTraceReader> reader);

}  // namespace noma
