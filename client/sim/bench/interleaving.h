// Times the server and the echo in alternating batches of slots, so that noise affects both alike.
#pragma once

#include <functional>

#include "client/sim/bench/bench_times.h"
#include "client/sim/bench/endpoints.h"
#include "client/sim/bench/round_trip_timer.h"
#include "lib/program/stop_signal.h"

namespace noma {

struct BenchTimers {
  Latencies cell;
  RoundTripTimer server;
  RoundTripTimer echo;
};

struct BatchPlan {
  int64_t warm_up_slots = 0;
  int64_t slots = 0;
  int64_t slots_per_batch = 1;
  BenchPace pace;
};

// Times the next `slots` in process, on the server and on the echo.
using RunBatch = std::function<Status(int64_t slots, BenchTimers& timers)>;

// Adds the first cell to `endpoints`, and runs the warm-up and the batches.
StatusOr<BenchTimes> RunInterleaved(const BatchPlan& plan, BenchEndpoints& endpoints,
                                    const CellConfig& cell, const std::string& cell_id,
                                    const StopSignal& stop, const RunBatch& run_batch);

}  // namespace noma
