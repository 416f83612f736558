// `noma-sim learn` for NR cells.
#pragma once

#include "client/sim/learn/learning_run.h"
#include "client/sim/nr_flags.h"

namespace noma {

// The scenario's frames make one round. Unless `setup.cell` says otherwise, a battery lasts one
// slot at full power, as in the paper.
StatusOr<LearningResult> RunNrLearning(
    const LearningSetup& setup, NrExperiment experiment, int threads,
    const std::function<void(double fraction_done)>& on_progress);

}  // namespace noma
