#include "client/sim/learn/nr_learning.h"

#include "lib/simulation/local_nr_cell.h"
#include "lib/simulation/nr_run.h"

namespace noma {

StatusOr<LearningResult> RunNrLearning(
    const LearningSetup& setup, NrExperiment experiment, int threads,
    const std::function<void(double fraction_done)>& on_progress) {
  CellConfig& cell = experiment.setup.cell;
  cell.frames_per_round = experiment.scenario.frames;
  DeviceConfig& device = cell.device_defaults;
  if (!setup.cell.contains("max-power-dbm")) device.max_power_dbm = cell.reference_power_dbm;
  if (!setup.cell.contains("battery-j")) {
    device.battery_j = DbmToWatts(cell.reference_power_dbm) * cell.slot_seconds;
  }
  NOMA_RETURN_IF_ERROR(Validate(experiment.setup));

  return AverageLearningRuns(
      setup, cell, threads, on_progress, [&](int run, const OnResult& on_result) {
        NOMA_RETURN_IF_ERROR(CheckRange("--rounds times --frames",
                                        int64_t{setup.rounds} * cell.frames_per_round, 1,
                                        INT32_MAX));
        NrScenario scenario = experiment.scenario;
        scenario.seed = Random(scenario.seed).Fork(run).Bits();
        scenario.frames = setup.rounds * cell.frames_per_round;
        const FleetConfig agents{
            .learner = setup.learner,
            .seed = scenario.seed,
            .devices = NumberedDevices(scenario.devices),
            .settings = {.learning_rate = setup.learning_rate, .exploration = setup.exploration}};
        NOMA_ASSIGN_OR_RETURN(LocalNrCell local, LocalNrCell::Create(cell, agents));
        ScenarioSource source(scenario, cell);
        return NrRun(experiment.setup, scenario.seed, /*replays_feedback=*/false, local,
                     {.on_result = on_result})
            .Play(source);
      });
}

}  // namespace noma
