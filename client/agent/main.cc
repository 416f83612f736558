#include "client/agent/agent.h"
#include "client/device_list.h"
#include "lib/learning/learners.h"
#include "proto/cpp/defaults.h"
#include "proto/cpp/runtime.h"

namespace noma {
namespace {

struct AgentFlags {
  ConnectionOptions connection{.server = kDefaultServerAddress};
  std::string cell;
  AgentOptions agent;
  std::optional<double> battery_j;
  std::optional<double> max_power_dbm;
  std::optional<int> power_levels;
  LoggingOptions log;
};

void AddAgentFlags(Command& command, AgentFlags& flags) {
  AgentOptions& agent = flags.agent;
  command.Add("--server", flags.connection.server, "HOST:PORT or unix:PATH")
      .Add("--cell", flags.cell, "The cell; the agent waits for it to be created")
      .Required()
      .Add("--devices", "", "Ids and ranges, such as 0-99,250,0x4601",
           [&](std::string_view text) {
             NOMA_ASSIGN_OR_RETURN(agent.fleet.devices, ParseDeviceList(text));
             return OkStatus();
           })
      .Required()
      .Add("--learner", agent.fleet.learner, "See below")
      .Add("--seed", agent.fleet.seed, "A device's draws depend only on this, its id and the round")
      .Add("--plan-ahead", agent.fleet.plans_ahead,
           "Choose a round ahead, so as to miss no frame; always so in an NR cell")
      .Add("--checkpoint", agent.checkpoint_path,
           "Save what is learned to this file, and resume from it")
      .Add("--checkpoint-seconds", agent.checkpoint_seconds, "Least time between two saves");
  command.Section("Devices (the cell's defaults apply where none is given)")
      .Add("--battery-j", flags.battery_j, "A device's energy a round")
      .Add("--max-power-dbm", flags.max_power_dbm, "Highest power of a device")
      .Add("--power-levels", flags.power_levels, "Levels to choose among");
  AddCredentialFlags(command, flags.connection);
  AddLogFlags(command, flags.log);
  command.Footer(fmt::format(
      "Learners:\n{}\nExample:\n  noma-agent --cell lab --devices 0-99 --checkpoint lab.checkpoint",
      Listing(Learners())));
}

Status RunAgent(AgentFlags flags) {
  StopSignal stop;
  NOMA_RETURN_IF_ERROR(StartRuntime(flags.log));
  NOMA_RETURN_IF_ERROR(FindLearner(flags.agent.fleet.learner).status());
  NOMA_RETURN_IF_ERROR(CheckRange("--checkpoint-seconds", flags.agent.checkpoint_seconds, 0, 1e9));
  if (flags.battery_j) flags.agent.device.set_battery_j(*flags.battery_j);
  if (flags.max_power_dbm) flags.agent.device.set_max_power_dbm(*flags.max_power_dbm);
  if (flags.power_levels) flags.agent.device.set_power_levels(*flags.power_levels);
  NOMA_ASSIGN_OR_RETURN(const auto cell, CellClient::Connect(flags.connection, flags.cell));
  return Agent(std::move(flags.agent), *cell).Run(stop);
}

}  // namespace
}  // namespace noma

int main(int argc, char** argv) {
  noma::AgentFlags flags;
  noma::Program program("noma-agent",
                        "Chooses the powers of some devices, and learns from each frame's NSD.");
  noma::AddAgentFlags(program, flags);
  program.OnRun([&] { return noma::RunAgent(flags); });
  return program.Run(argc, argv);
}
