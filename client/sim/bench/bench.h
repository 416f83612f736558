// Times the slots of the paper's cell. docs/performance.md has the method.
#pragma once

#include <optional>

#include "client/connection.h"
#include "client/sim/bench/bench_times.h"
#include "client/sim/bench/round_trip_timer.h"
#include "lib/cell/config.h"
#include "lib/simulation/paper_scenario.h"

namespace noma {

struct BenchOptions {
  Scenario scenario{.frames = 500};
  CellConfig cell;
  ConnectionOptions connection;  // With no server, one is started.
  bool shuffle = false;
  std::string cell_id;
  BenchPace pace;
  int agent_devices = 0;  // If not 0, also time an agent of this size once a round.
  std::string learner = "pl";
  int cells = 0;  // If not 0, also measure throughput with this many at once.
};

struct BenchResult {
  BenchTimes times;
  Percentiles decision_us;  // The policy alone.
  Percentiles textbook_us;  // Algorithm 1 as printed, on the same input.
  std::optional<Percentiles> agent_round_us;

  struct Throughput {
    double server = 0;
    double echo = 0;
  };
  std::optional<Throughput> slots_per_second;
};

// Fails if, in a timed slot, the server's grants (or under bms the textbook's) differ from those of
// a cell in this process. The throughput runs do not compare grants.
StatusOr<BenchResult> RunBench(const BenchOptions& options);

}  // namespace noma
