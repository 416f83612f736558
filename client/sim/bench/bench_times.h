// What the benchmarks of both kinds of cell measure.
#pragma once

#include <optional>

#include "client/sim/latency.h"

namespace noma {

struct BenchTimes {
  int64_t slots = 0;
  std::optional<Percentiles> cell_us;  // All of the cell's Schedule, in this process.
  Percentiles round_trip_us;
  Percentiles echo_us;

  struct LateShare {
    double server = 0;
    double echo = 0;
  };
  std::optional<LateShare> late_share;  // Only when paced.

  struct Memory {
    int64_t idle_bytes = 0;  // Before the cell exists.
    int64_t halfway_bytes = 0;
    int64_t final_bytes = 0;
  };
  std::optional<Memory> server_memory;  // Resident; only for a server that we started.
};

}  // namespace noma
