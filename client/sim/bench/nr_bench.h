// Times the slots of an NR cell in its closed loop. docs/performance.md has the method.
#pragma once

#include <optional>
#include <string>

#include "client/connection.h"
#include "client/sim/bench/bench_times.h"
#include "client/sim/bench/round_trip_timer.h"
#include "client/sim/nr_flags.h"

namespace noma {

struct NrBenchOptions {
  NrExperiment experiment;
  std::optional<double> capacity_share;  // If present it sets the load, by a search for capacity.
  ConnectionOptions connection;          // With no server, one is started.
  std::string cell_id;
  BenchPace pace;
  // If not 0, agents choose the powers of this many devices. A local cell would then give other
  // grants, so the loop is closed through the server and there is no cell_us.
  int await_devices = 0;
};

struct NrBenchResult {
  BenchTimes times;
  double load = 0;
  double grants_per_slot = 0;
  // Means, on the wire.
  double report_bytes = 0;
  double decision_bytes = 0;
  double echo_decision_bytes = 0;
};

// Fails if the server's grants ever differ from those of a cell in this process.
StatusOr<NrBenchResult> RunNrBench(const NrBenchOptions& options);

}  // namespace noma
