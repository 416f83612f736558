// The speed of reading a trace, alone and with a cell deciding each slot, beside the speed of only
// fetching its bytes. NOMA_BENCH_TRACE_MB sets the size of the trace, 100 by default.
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>

#include <benchmark/benchmark.h>

#include "lib/base/file.h"
#include "lib/paper/cell.h"
#include "lib/simulation/paper_scenario.h"
#include "lib/trace/table/text_file.h"
#include "lib/trace/trace_reader.h"
#include "lib/trace/trace_writer.h"

namespace noma {
namespace {

// The paper's scenario, in a temporary file.
class BenchTrace {
 public:
  BenchTrace() {
    const char* const megabytes = std::getenv("NOMA_BENCH_TRACE_MB");
    const int64_t wanted_bytes = (megabytes != nullptr ? std::stoll(megabytes) : 100) * 1'000'000;
    const Scenario scenario;
    const auto out = OutputFile::Create(path_).value();
    std::string text;
    AppendTraceHeader(CellConfigOf(scenario), {}, text);
    std::vector<SlotReport> reports;
    for (FrameNumber frame = 0; bytes_ < wanted_bytes; ++frame, text.clear()) {
      GenerateFrame(scenario, frame, reports);
      for (const SlotReport& report : reports) AppendTraceRows(report, {}, {}, text);
      out->Write(text);
      bytes_ += std::ssize(text);
    }
    if (!out->Commit().ok()) std::abort();
  }
  ~BenchTrace() { unlink(path_.c_str()); }

  const std::filesystem::path& path() const { return path_; }

  void Report(benchmark::State& state) const {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    state.counters["MB"] = {bytes_ / 1e6, benchmark::Counter::kIsIterationInvariantRate};
    state.counters["peak_MB"] = usage.ru_maxrss * 1024 / 1e6;
  }

 private:
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() / fmt::format("noma-bench-{}.csv", getpid());
  int64_t bytes_ = 0;
};

const BenchTrace& TheBenchTrace() {
  static const BenchTrace trace;
  return trace;
}

void FetchBytes(benchmark::State& state) {
  const BenchTrace& trace = TheBenchTrace();
  for ([[maybe_unused]] auto _ : state) {
    const auto file = TextFile::Open(trace.path()).value();
    for (std::string block; file->Read(block).value();) block.clear();
  }
  trace.Report(state);
}

void ReadTrace(benchmark::State& state, bool schedules) {
  const BenchTrace& trace = TheBenchTrace();
  for ([[maybe_unused]] auto _ : state) {
    const auto reader = TraceReader::Open(trace.path()).value();
    Cell cell = Cell::Create(reader->config(), {}).value();
    for (SlotReport report; reader->Next(report).value();) {
      if (schedules && !cell.Schedule(report).ok()) std::abort();
    }
  }
  trace.Report(state);
}

BENCHMARK(FetchBytes)->Unit(benchmark::kMillisecond)->UseRealTime();
BENCHMARK_CAPTURE(ReadTrace, alone, false)->Unit(benchmark::kMillisecond)->UseRealTime();
BENCHMARK_CAPTURE(ReadTrace, with_bms, true)->Unit(benchmark::kMillisecond)->UseRealTime();

}  // namespace
}  // namespace noma
