// What keeping the devices' stories adds to a cell's slot. Two cells get the same reports, a frame
// at a time and in turns, and only one keeps stories. `added` is the median over the frames.
#include <algorithm>
#include <array>
#include <chrono>
#include <vector>

#include <benchmark/benchmark.h>

#include "lib/nr/cell.h"
#include "lib/paper/cell.h"
#include "lib/simulation/nr_network.h"
#include "lib/simulation/nr_scenario.h"
#include "lib/simulation/paper_scenario.h"

namespace noma {
namespace {

template <typename AnyCell, typename NextFrame>
void TimeInTurns(benchmark::State& state, std::array<AnyCell*, 2> cells, NextFrame next_frame) {
  cells[1]->KeepStories();
  std::vector<double> added;
  std::vector<double> slot_us;
  for ([[maybe_unused]] const auto iteration : state) {
    const auto reports = next_frame();
    std::array<double, 2> us{};
    for (const size_t which : {added.size() % 2, 1 - added.size() % 2}) {
      const auto start = std::chrono::steady_clock::now();
      for (const auto& report : reports) {
        if (!cells[which]->Schedule(report).ok())
          return state.SkipWithError("a report was refused");
      }
      us[which] =
          std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start)
              .count();
    }
    added.push_back(us[1] / us[0] - 1);
    slot_us.push_back(us[0] / static_cast<double>(reports.size()));
  }
  for (auto* values : {&added, &slot_us}) std::ranges::sort(*values);
  state.counters["added"] = added[added.size() / 2];
  state.counters["slot_us"] = slot_us[slot_us.size() / 2];
}

void NrCellStories(benchmark::State& state, const char* policy, int prbs, double load) {
  NrSetup setup;
  setup.cell.policy = policy;
  setup.cell.nr->prbs = prbs;
  setup.cell = WithCarrierFields(setup.cell);
  const auto make = [&] { return NrCell::Create(setup.cell).value(); };
  const std::array cells = {make(), make(), make()};  // The last one closes the loop.
  ScenarioSource source(
      {.frames = static_cast<int>(state.max_iterations), .traffic = {.load = load}}, setup.cell);
  NrNetwork network(setup, /*seed=*/1, /*replays_feedback=*/false, [](const PacketFate&) {});
  TimeInTurns<NrCell>(state, {cells[0].get(), cells[1].get()}, [&] {
    std::vector<NrReport> reports(setup.cell.slots_per_frame);
    NrReport input;
    for (NrReport& report : reports) {
      source.Next(input).IgnoreError();
      network.Report(input, report);
      cells[2]->Schedule(report).IgnoreError();
      network.Accept(cells[2]->decision());
    }
    return reports;
  });
}

void PaperCellStories(benchmark::State& state, const char* policy, int blocks) {
  const Scenario scenario{.devices = 2000, .slots = 20, .max_group = blocks == 1 ? 20 : 2};
  CellConfig config = CellConfigOf(scenario);
  config.policy = policy;
  config.resource_blocks = blocks;
  std::array cells = {Cell::Create(config).value(), Cell::Create(config).value()};
  FrameNumber frame = 0;
  TimeInTurns<Cell>(state, {&cells.front(), &cells.back()}, [&] {
    std::vector<SlotReport> reports;
    GenerateFrame(scenario, frame++, reports);
    return reports;
  });
}

BENCHMARK_CAPTURE(NrCellStories, bms_power_51, "bms-power", 51, 1.9)->Iterations(400);
BENCHMARK_CAPTURE(NrCellStories, bms_power_273, "bms-power", 273, 1.9)->Iterations(150);
BENCHMARK_CAPTURE(NrCellStories, bms_power_51_overloaded, "bms-power", 51, 6.3)->Iterations(200);
BENCHMARK_CAPTURE(NrCellStories, earliest_deadline_51, "earliest-deadline", 51, 0.96)
    ->Iterations(400);
BENCHMARK_CAPTURE(PaperCellStories, bms_1_block, "bms", 1)->Iterations(400);
BENCHMARK_CAPTURE(PaperCellStories, bms_power_1_block, "bms-power", 1)->Iterations(400);
BENCHMARK_CAPTURE(PaperCellStories, bms_power_273_blocks, "bms-power", 273)->Iterations(200);

}  // namespace
}  // namespace noma
