#include <nlohmann/json.hpp>

#include "client/sim/commands.h"
#include "client/sim/nr_output.h"
#include "client/sim/replay/summary_lines.h"
#include "client/sim/shadow/shadow.h"
#include "lib/nr/policies.h"
#include "proto/cpp/runtime.h"

namespace noma {
namespace {

struct ShadowFlags {
  LiveFlags live;
  RemoteOptions remote{.cell = "shadow"};
  LoggingOptions logging;
};

void PrintShadowJson(const ShadowResult& result, const LogStream& stream, const CellConfig& cell,
                     const TimedNrLink& link) {
  nlohmann::ordered_json out = {{"devices", result.devices},
                                {"samples", result.samples},
                                {"devices_present", result.devices_present},
                                {"format", stream.format()},
                                {"skipped", stream.skipped()},
                                {"frames", result.frames}};
  out.update(ScoreAsJson(result.score, cell));
  if (!link.cell_id().empty()) out["cell"] = link.cell_id();
  out["assumptions"] = result.assumptions;
  fmt::print("{}\n", out.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
}

void PrintShadowSummary(const ShadowResult& result, const LogStream& stream, const CellConfig& cell,
                        const TimedNrLink& link) {
  const NrScore& score = result.score;
  PrintSummaryLine("read",
                   fmt::format("{} samples of {} UEs, of which {} remain, from {}", result.samples,
                               result.devices, result.devices_present, stream.format()));
  for (const auto& [reason, count] : stream.skipped()) {
    PrintSummaryLine("skipped", fmt::format("{}: {}", count, reason));
  }
  PrintSummaryLine("played",
                   fmt::format("{} frames by {}, in {}", result.frames, cell.policy,
                               link.cell_id().empty() ? "process" : "cell " + link.cell_id()));
  PrintSummaryLine("delivered", fmt::format("{} of {} packets, at {:.3g} Mbit/s", score.delivered,
                                            score.packets, ThroughputMbps(score, cell)));
  PrintSummaryLine("air", fmt::format("{} of the PRBs, with {:.2f} UEs a group",
                                      Percent(score.PrbUse(cell.nr->prbs)), score.mean_group()));
  PrintAssumptions(result.assumptions);
}

Status RunShadowCommand(const ShadowFlags& flags) {
  NOMA_ASSIGN_OR_RETURN(const NrSetup setup, flags.live.Resolve());
  const RemoteOptions& remote = flags.remote;
  if (!remote.has_server() && remote.cell != ShadowFlags().remote.cell) {
    return Invalid("--cell needs --server");
  }
  NOMA_RETURN_IF_ERROR(Validate(remote));
  StopSignal stop;
  NOMA_RETURN_IF_ERROR(StartRuntime(flags.logging));
  NOMA_ASSIGN_OR_RETURN(const auto follower,
                        Follower::Open(flags.live.source, flags.live.duration_seconds));
  NOMA_ASSIGN_OR_RETURN(const auto link, remote.has_server()
                                             ? LinkNrToServer(setup.cell, remote)
                                             : LinkNrInProcess(setup.cell, std::nullopt));
  NOMA_ASSIGN_OR_RETURN(const ShadowResult result,
                        RunShadow(flags.live, setup, *follower, *link, stop));
  (flags.live.json ? PrintShadowJson : PrintShadowSummary)(result, follower->stream(), setup.cell,
                                                           *link);
  return OkStatus();
}

}  // namespace

void AddShadowCommand(Command& program) {
  const auto flags = std::make_shared<ShadowFlags>();
  RemoteOptions& remote = flags->remote;
  Command command =
      program.Subcommand("shadow", "Follow a running testbed into an NR cell, in real time");
  flags->live.AddSource(command, "End after this long; if none, when interrupted or a pipe ends");
  AddServerFlags(command, remote);
  AddCredentialFlags(command, remote.connection);
  flags->live.AddModel(command);
  AddLogFlags(command, flags->logging);
  command.Footer(fmt::format(
      "Nothing is sent to the gNB but the subscription to its metrics. A lost source is\n"
      "retried without limit.\n\n"
      "Policies:\n{}\nExamples:\n"
      "  noma-sim shadow ws://127.0.0.1:8001 --server 127.0.0.1:50051 --tdd-pattern DDDSU\n"
      "  noma-sim shadow /tmp/gnb.log --duration-seconds 60 --json",
      Listing(NrPolicies())));
  command.OnRun([flags] { return RunShadowCommand(*flags); });
}

}  // namespace noma
