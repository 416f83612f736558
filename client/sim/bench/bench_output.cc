#include "client/sim/bench/bench_output.h"

#include <nlohmann/json.hpp>

#include "client/sim/console.h"

namespace noma {
namespace {

nlohmann::json TimesAsJson(const BenchTimes& times) {
  nlohmann::json out = {
      {"slots", times.slots}, {"round_trip_us", times.round_trip_us}, {"echo_us", times.echo_us}};
  if (times.cell_us) out["cell_us"] = *times.cell_us;
  if (const auto& late = times.late_share) {
    out["late_share"] = {{"server", late->server}, {"echo", late->echo}};
  }
  if (const auto& memory = times.server_memory) {
    out["server_resident_bytes"] = {{"idle", memory->idle_bytes},
                                    {"halfway", memory->halfway_bytes},
                                    {"final", memory->final_bytes}};
  }
  return out;
}

TableRow TimesRow(std::string name, const Percentiles& us) {
  return {std::move(name), fmt::format("{:.2f}", us.p50), fmt::format("{:.2f}", us.p99),
          fmt::format("{:.2f}", us.p999)};
}

TableRow RatioRow(std::string name, const Percentiles& a, const Percentiles& b) {
  return TimesRow(std::move(name), {a.p50 / b.p50, a.p99 / b.p99, a.p999 / b.p999});
}

// `rows` and `ratios` are those that only one kind of cell has.
void PrintTimes(const BenchTimes& times, std::vector<TableRow> rows,
                const std::vector<TableRow>& ratios) {
  rows.insert(rows.begin(), {"microseconds a slot", "p50", "p99", "p99.9"});
  if (times.cell_us) rows.push_back(TimesRow("whole cell", *times.cell_us));
  rows.insert(rows.end(),
              {TimesRow("round trip", times.round_trip_us), TimesRow("echo", times.echo_us), {}});
  rows.insert(rows.end(), ratios.begin(), ratios.end());
  if (times.cell_us) rows.push_back(RatioRow("whole cell / echo", *times.cell_us, times.echo_us));
  rows.push_back(RatioRow("round trip / echo", times.round_trip_us, times.echo_us));
  PrintTable(rows);
  fmt::print("\n");
  if (const auto& late = times.late_share) {
    fmt::print("answered after the next report was due: {:.2f}% of slots, and {:.2f}% of echoes\n",
               100 * late->server, 100 * late->echo);
  }
  if (const auto& memory = times.server_memory) {
    fmt::print("server memory: {:.1f} MB idle, {:.1f} MB halfway, {:.1f} MB at the end\n",
               memory->idle_bytes / 1e6, memory->halfway_bytes / 1e6, memory->final_bytes / 1e6);
  }
}

}  // namespace

void PrintBenchJson(const BenchResult& result) {
  nlohmann::json out = TimesAsJson(result.times);
  out["decision_us"] = result.decision_us;
  out["textbook_us"] = result.textbook_us;
  if (result.agent_round_us) out["agent_round_us"] = *result.agent_round_us;
  if (const auto& rate = result.slots_per_second)
    out["slots_per_second"] = {{"server", rate->server}, {"echo", rate->echo}};
  fmt::print("{}\n", out.dump());
}

void PrintBenchJson(const NrBenchResult& result) {
  nlohmann::json out = TimesAsJson(result.times);
  out["load"] = result.load;
  out["grants_per_slot"] = result.grants_per_slot;
  out["message_bytes"] = {{"report", result.report_bytes},
                          {"decision", result.decision_bytes},
                          {"echo_decision", result.echo_decision_bytes}};
  fmt::print("{}\n", out.dump());
}

void PrintBenchTable(const BenchOptions& options, const BenchResult& result) {
  fmt::print("{}, {} devices, {} slots measured\n\n", options.cell.policy, options.scenario.devices,
             result.times.slots);
  PrintTimes(
      result.times,
      {TimesRow("decision", result.decision_us), TimesRow("textbook bms", result.textbook_us)},
      {RatioRow("textbook / decision", result.textbook_us, result.decision_us)});
  if (const auto& round = result.agent_round_us) {
    fmt::print("a round of {} for {} devices: p50 {:.0f} us, or {:.0f} echoes\n", options.learner,
               options.agent_devices, round->p50, round->p50 / result.times.echo_us.p50);
  }
  if (const auto& rate = result.slots_per_second) {
    fmt::print("{} cells at once: {:.0f} slots a second, {:.2f} of the echo's {:.0f}\n",
               options.cells, rate->server, rate->server / rate->echo, rate->echo);
  }
}

void PrintBenchTable(const NrBenchOptions& options, const NrBenchResult& result) {
  const auto& [setup, scenario] = options.experiment;
  const bool has_load = scenario.traffic.model != TrafficModel::kFullBuffer;
  fmt::print("{}, {} PRBs, {} devices, {}, {:.0f} grants a slot, {} slots measured\n\n",
             setup.cell.policy, setup.cell.nr->prbs, scenario.devices,
             has_load ? fmt::format("a load of {:.2f}", result.load) : "full buffers",
             result.grants_per_slot, result.times.slots);
  PrintTimes(result.times, {}, {});
  fmt::print("bytes: {:.0f} a report, {:.0f} a decision, {:.0f} the echo's\n", result.report_bytes,
             result.decision_bytes, result.echo_decision_bytes);
}

}  // namespace noma
