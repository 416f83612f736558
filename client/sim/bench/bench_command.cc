#include "client/sim/bench/bench_output.h"
#include "client/sim/bench/echo_service.h"
#include "client/sim/commands.h"
#include "client/sim/flags.h"

namespace noma {
namespace {

constexpr const char* kPaperBenchSection = "The paper's cell only";
constexpr const char* kNrBenchSection = "With --nr only";

struct BenchFlags {
  BenchOptions bench;
  NrFlags nr;
  std::optional<double> capacity_share;
  int await_devices = 0;
  SettingValues settings;
  bool json = false;

  EchoSize echo_size;
  std::string echo_address_file;
};

Status Validate(const BenchPace& pace) {
  if (pace.period_us && pace.pause_seconds)
    return Invalid("give --pace-us or --pause-seconds, not both");
  return FirstError({CheckRange("--pace-us", pace.period_us, 1, 1e7),
                     CheckRange("--pause-seconds", pace.pause_seconds, 0, 3600)});
}

Status BenchPaperCell(BenchFlags flags, const Command& command) {
  BenchOptions& options = flags.bench;
  for (const std::string& flag : command.GivenIn(kNrBenchSection)) {
    return Invalid("{} needs --nr", flag);
  }
  NOMA_RETURN_IF_ERROR(FirstError({
      flags.nr.RefuseIfGiven(command),
      Validate(options.scenario),
      CheckRange("--agent-devices", options.agent_devices, 0, 1'000'000),
      CheckRange("--cells", options.cells, 0, 1000),
  }));
  options.cell = CellConfigOf(options.scenario);
  NOMA_RETURN_IF_ERROR(ApplySettings(flags.settings, options.cell));
  NOMA_ASSIGN_OR_RETURN(const BenchResult result, RunBench(options));
  flags.json ? PrintBenchJson(result) : PrintBenchTable(options, result);
  return OkStatus();
}

Status BenchNrCell(const BenchFlags& flags, const Command& command) {
  for (const std::string& flag : command.GivenIn(kPaperBenchSection)) {
    return Invalid("{} is for the paper's cell, and does not go with --nr", flag);
  }
  NrBenchOptions options{.capacity_share = flags.capacity_share,
                         .connection = flags.bench.connection,
                         .cell_id = flags.bench.cell_id,
                         .pace = flags.bench.pace,
                         .await_devices = flags.await_devices};
  NOMA_ASSIGN_OR_RETURN(options.experiment,
                        flags.nr.Resolve(command, flags.bench.scenario, flags.settings));
  NOMA_RETURN_IF_ERROR(
      FirstError({CheckRange("--capacity-share", flags.capacity_share, 0.001, 100),
                  CheckRange("--await-devices", flags.await_devices, 0, INT32_MAX)}));
  const bool has_own_load = std::ranges::count(command.GivenIn(kNrTrafficSection), "--load") > 0 ||
                            options.experiment.scenario.traffic.model == TrafficModel::kFullBuffer;
  if (has_own_load && flags.capacity_share) {
    return Invalid("--capacity-share sets the load, so it does not go with --load or full buffers");
  }
  if (flags.await_devices > 0 && (options.connection.server.empty() || options.cell_id.empty())) {
    return Invalid("--await-devices needs --server and --cell, where the agents find the cell");
  }
  if (!has_own_load) options.capacity_share = flags.capacity_share.value_or(0.9);
  NOMA_ASSIGN_OR_RETURN(const NrBenchResult result, RunNrBench(options));
  flags.json ? PrintBenchJson(result) : PrintBenchTable(options, result);
  return OkStatus();
}

}  // namespace

void AddBenchCommand(Command& program) {
  const auto flags = std::make_shared<BenchFlags>();
  BenchOptions& options = flags->bench;
  Command command = program.Subcommand("bench", "Time a slot against a bare gRPC echo");
  command
      .Add("--server", options.connection.server,
           "Measure this server; by default one is started. The echo is always local")
      .Add("--cell", options.cell_id, "The id of the cell, which is created and then deleted")
      .Add("--pace-us", options.pace.period_us,
           "Send a report this often, and count latency from when each was due")
      .Add("--pause-seconds", options.pace.pause_seconds,
           "Stay idle this long before each report; use few --frames");
  AddJsonFlag(command, flags->json);
  command.Section(kPaperBenchSection)
      .Add("--shuffle", options.shuffle, "List the devices in another order in each report")
      .Add("--agent-devices", options.agent_devices,
           "Also time a round of learning for an agent with this many")
      .Add("--learner", options.learner, "That agent's learner")
      .Add("--cells", options.cells, "Also measure slots a second with this many cells at once");
  command.Section(kNrBenchSection)
      .Add("--capacity-share", flags->capacity_share,
           "The load over the policy's capacity, which is found first; 0.9 without --load")
      .Add("--await-devices", flags->await_devices,
           "Wait for agents of this many devices, and close the loop through the server");
  AddScenarioFlags(command, options.scenario);
  AddCellFlagsBesideScenario(command, flags->settings);
  flags->nr.Add(command, flags->settings);
  AddCredentialFlags(command, options.connection);
  command.Footer(
      "Examples:\n  noma-sim bench --nr --policy bms-power --prbs 273\n"
      "  noma-sim bench --devices 2000 --slots 20 --max-group 20");
  command.OnRun([flags, command] {
    NOMA_RETURN_IF_ERROR(Validate(flags->bench.pace));
    return flags->nr.is_on() ? BenchNrCell(*flags, command) : BenchPaperCell(*flags, command);
  });

  Command echo = program.Subcommand("bench-echo", /*summary=*/"");
  echo.Add("--grants", flags->echo_size.grants, "In the fixed decision")
      .Add("--groups", flags->echo_size.groups, "Among which they are divided")
      .Add("--address-file", flags->echo_address_file, "Once ready, write the address here")
      .Required();
  echo.OnRun([flags] { return ServeEcho(flags->echo_size, flags->echo_address_file); });
}

}  // namespace noma
