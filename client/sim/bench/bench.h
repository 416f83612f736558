// Times a slot four ways, interleaved and on the same reports. docs/performance.md has the method.
#pragma once

#include <optional>

#include "client/connection.h"
#include "client/sim/latency.h"
#include "lib/cell/config.h"
#include "lib/trace/scenario.h"

namespace noma {

struct BenchOptions {
  Scenario scenario{.frames = 500};
  CellConfig cell;
  ConnectionOptions connection;  // With no server, one is started.
  bool shuffle = false;
  std::optional<double> pace_us;
  std::optional<double> pause_seconds;
  int agent_devices = 0;  // If not 0, also time an agent of this size once a round.
  std::string learner = "pl";
  int cells = 0;  // If not 0, also measure throughput with this many at once.
};

struct BenchResult {
  int64_t slots = 0;
  Percentiles decision_us;  // The policy alone.
  Percentiles textbook_us;  // Algorithm 1 as printed, on the same input.
  Percentiles cell_us;      // The whole of Cell::Schedule, which includes the policy.
  Percentiles round_trip_us;
  Percentiles echo_us;
  std::optional<Percentiles> agent_round_us;

  struct Memory {
    int64_t idle_bytes = 0;  // Before the cell exists.
    int64_t halfway_bytes = 0;
    int64_t final_bytes = 0;
  };
  std::optional<Memory> server_memory;  // Resident; only for a server that we started.

  struct Throughput {
    double server = 0;
    double echo = 0;
  };
  std::optional<Throughput> slots_per_second;
};

// Fails if the server's grants, or under bms the textbook's, ever differ from the cell's here.
StatusOr<BenchResult> RunBench(const BenchOptions& options);

}  // namespace noma
