// Plays a benchmark's slots in turns, so that the machine's noise falls on server and echo alike.
#pragma once

#include <functional>

#include "client/sim/bench/bench_times.h"
#include "client/sim/bench/rig.h"
#include "client/sim/bench/round_trip_timer.h"
#include "lib/program/stop_signal.h"

namespace noma {

struct BenchTimers {
  Latencies cell;
  RoundTripTimer server;
  RoundTripTimer echo;
};

struct TurnPlan {
  int64_t warm_up_slots = 0;
  int64_t slots = 0;
  int64_t slots_per_turn = 1;
  BenchPace pace;
};

// Plays the next `slots` in every way, and adds the times to `timers`.
using PlayTurn = std::function<Status(int64_t slots, BenchTimers& timers)>;

// Adds the first cell to `rig`, and plays the warm-up and the turns.
StatusOr<BenchTimes> PlayTurns(const TurnPlan& plan, BenchRig& rig, const CellConfig& cell,
                               const std::string& cell_id, const StopSignal& stop,
                               const PlayTurn& play);

}  // namespace noma
