#pragma once

#include "lib/simulation/capacity.h"
#include "lib/simulation/nr_scenario.h"

namespace noma {

// Runs `trial` on the scenario's devices and traffic, at `load` and for as long as the trial lasts.
inline StatusOr<NrScore> RunScenarioTrial(const LoadTrial& trial, NrScenario scenario,
                                          double load) {
  scenario.traffic.load = load;
  scenario.frames = static_cast<int>(trial.slots / trial.setup.cell.slots_per_frame + 1);
  ScenarioSource source(scenario, trial.setup.cell);
  return RunLoadTrial(trial, source);
}

}  // namespace noma
