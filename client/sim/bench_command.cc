#include <nlohmann/json.hpp>

#include "client/sim/bench/bench.h"
#include "client/sim/bench/echo_service.h"
#include "client/sim/commands.h"
#include "client/sim/console.h"
#include "client/sim/flags.h"

namespace noma {
namespace {

struct BenchFlags {
  BenchOptions bench;
  SettingValues settings;
  bool json = false;

  int echo_grants = 0;
  std::string echo_address_file;
};

void PrintBenchJson(const BenchResult& result) {
  nlohmann::json out = {{"slots", result.slots},
                        {"decision_us", result.decision_us},
                        {"textbook_us", result.textbook_us},
                        {"cell_us", result.cell_us},
                        {"round_trip_us", result.round_trip_us},
                        {"echo_us", result.echo_us}};
  if (result.agent_round_us) out["agent_round_us"] = *result.agent_round_us;
  if (const auto& memory = result.server_memory) {
    out["server_resident_bytes"] = {{"idle", memory->idle_bytes},
                                    {"halfway", memory->halfway_bytes},
                                    {"final", memory->final_bytes}};
  }
  if (const auto& rate = result.slots_per_second)
    out["slots_per_second"] = {{"server", rate->server}, {"echo", rate->echo}};
  fmt::print("{}\n", out.dump());
}

void PrintBenchTable(const BenchOptions& options, const BenchResult& result) {
  const auto times = [](std::string name, const Percentiles& us) {
    return TableRow{std::move(name), fmt::format("{:.2f}", us.p50), fmt::format("{:.2f}", us.p99),
                    fmt::format("{:.2f}", us.p999)};
  };
  const auto ratio = [&](std::string name, const Percentiles& a, const Percentiles& b) {
    return times(std::move(name), {a.p50 / b.p50, a.p99 / b.p99, a.p999 / b.p999});
  };
  fmt::print("{}, {} devices, {} slots measured\n\n", options.cell.policy, options.scenario.devices,
             result.slots);
  PrintTable({{"microseconds a slot", "p50", "p99", "p99.9"},
              times("decision", result.decision_us),
              times("textbook bms", result.textbook_us),
              times("whole cell", result.cell_us),
              times("round trip", result.round_trip_us),
              times("echo", result.echo_us),
              {},
              ratio("textbook / decision", result.textbook_us, result.decision_us),
              ratio("round trip / echo", result.round_trip_us, result.echo_us)});
  if (const auto& memory = result.server_memory) {
    fmt::print("\nserver memory: {:.1f} MB idle, {:.1f} MB halfway, {:.1f} MB at the end\n",
               memory->idle_bytes / 1e6, memory->halfway_bytes / 1e6, memory->final_bytes / 1e6);
  }
  if (const auto& round = result.agent_round_us) {
    fmt::print("a round of {} for {} devices: p50 {:.0f} us, or {:.0f} echoes\n", options.learner,
               options.agent_devices, round->p50, round->p50 / result.echo_us.p50);
  }
  if (const auto& rate = result.slots_per_second) {
    fmt::print("{} cells at once: {:.0f} slots a second, {:.2f} of the echo's {:.0f}\n",
               options.cells, rate->server, rate->server / rate->echo, rate->echo);
  }
}

Status BenchAndPrint(BenchFlags flags) {
  BenchOptions& options = flags.bench;
  if (options.pace_us && options.pause_seconds)
    return Invalid("give --pace-us or --pause-seconds, not both");
  NOMA_RETURN_IF_ERROR(FirstError({
      Validate(options.scenario),
      CheckRange("--pace-us", options.pace_us, 1, 1e7),
      CheckRange("--pause-seconds", options.pause_seconds, 0, 3600),
      CheckRange("--agent-devices", options.agent_devices, 0, 1'000'000),
      CheckRange("--cells", options.cells, 0, 1000),
  }));
  options.cell = CellConfigOf(options.scenario);
  NOMA_RETURN_IF_ERROR(ApplySettings(flags.settings, options.cell));
  NOMA_ASSIGN_OR_RETURN(const BenchResult result, RunBench(options));
  flags.json ? PrintBenchJson(result) : PrintBenchTable(options, result);
  return OkStatus();
}

}  // namespace

void AddBenchCommand(Command& program) {
  const auto flags = std::make_shared<BenchFlags>();
  BenchOptions& options = flags->bench;
  Command command = program.Subcommand(
      "bench", "Time a slot against the textbook algorithm and a bare gRPC echo");
  command
      .Add("--server", options.connection.server,
           "Measure this server; by default one is started. The echo is always local")
      .Add("--pace-us", options.pace_us,
           "Send a report this often, and count latency from when each was due")
      .Add("--pause-seconds", options.pause_seconds,
           "Stay idle this long before each report; use few --frames")
      .Add("--shuffle", options.shuffle, "List the devices in another order in each report")
      .Add("--agent-devices", options.agent_devices,
           "Also time a round of learning for an agent with this many")
      .Add("--learner", options.learner, "That agent's learner")
      .Add("--cells", options.cells, "Also measure slots a second with this many cells at once");
  AddJsonFlag(command, flags->json);
  AddScenarioFlags(command, options.scenario);
  AddCellFlagsBesideScenario(command, flags->settings);
  AddCredentialFlags(command, options.connection);
  command.Footer("Example:\n  noma-sim bench --devices 2000 --slots 20 --max-group 20");
  command.OnRun([flags] { return BenchAndPrint(*flags); });

  Command echo = program.Subcommand("bench-echo", /*summary=*/"");
  echo.Add("--grants", flags->echo_grants, "Size of the fixed decision")
      .Add("--address-file", flags->echo_address_file, "Once ready, write the address here")
      .Required();
  echo.OnRun(
      [flags] { return ServeEcho(std::max(flags->echo_grants, 0), flags->echo_address_file); });
}

}  // namespace noma
