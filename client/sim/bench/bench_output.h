#pragma once

#include "client/sim/bench/bench.h"
#include "client/sim/bench/nr_bench.h"

namespace noma {

void PrintBenchJson(const BenchResult& result);
void PrintBenchJson(const NrBenchResult& result);
void PrintBenchTable(const BenchOptions& options, const BenchResult& result);
void PrintBenchTable(const NrBenchOptions& options, const NrBenchResult& result);

}  // namespace noma
