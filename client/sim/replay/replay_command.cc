#include <nlohmann/json.hpp>

#include "client/sim/commands.h"
#include "client/sim/flags.h"
#include "client/sim/replay/nr_replay_command.h"
#include "client/sim/replay/summary_lines.h"
#include "client/sim/trace_survey.h"
#include "lib/learning/learners.h"
#include "lib/nr/policies.h"
#include "lib/offline/offline_policies.h"
#include "lib/paper/policies.h"
#include "proto/cpp/runtime.h"

namespace noma {
namespace {

Status CheckReplayFlags(const ReplayFlags& flags) {
  if (flags.remote.has_server() && flags.learner) {
    return Invalid(
        "--learner runs agents in process; with --server, start noma-agent and give "
        "--await-devices");
  }
  if (!flags.remote.has_server() &&
      (!flags.remote.cell.empty() || flags.remote.await_devices != 0)) {
    return Invalid("--cell and --await-devices need --server");
  }
  if (flags.remote.await_devices != 0 && flags.remote.cell.empty())
    return Invalid("--await-devices needs --cell");
  return FirstError({CheckRange("--speed", flags.replay.speed, 1e-6, 1e9), Validate(flags.remote)});
}

StatusOr<std::unique_ptr<CellLink>> MakeLink(const ReplayFlags& flags, const CellConfig& config) {
  if (flags.remote.has_server()) {
    NOMA_RETURN_IF_ERROR(StartRuntime());
    return LinkToServer(config, flags.remote);
  }
  if (FindOfflinePolicy(config.policy) != nullptr) {
    if (flags.learner || flags.replay.receiver) {
      return Invalid("policy {} is offline, so it takes neither a learner nor decode feedback",
                     config.policy);
    }
    return LinkOffline(config, flags.offline.time_limit_seconds);
  }
  if (!flags.learner) return LinkInProcess(config, std::nullopt);
  NOMA_ASSIGN_OR_RETURN(const auto reader, flags.replay.trace.Reopen());
  NOMA_ASSIGN_OR_RETURN(const TraceSurvey survey, SurveyTrace(*reader));
  return LinkInProcess(config, flags.AgentsFor(survey));
}

void PrintReplayJson(const ReplayScore& score, const CellLink& link,
                     const std::vector<int64_t>& nsd_per_round) {
  nlohmann::json out = {
      {"frames", score.frames},        {"packets", score.packets},
      {"served", score.served},        {"grants", score.grants},
      {"delivered", score.delivered},  {"jain", score.jain},
      {"energy_j", score.energy_j},    {"devices_without_choice", score.devices_without_choice},
      {"nsd_per_round", nsd_per_round}};
  if (link.latencies().count() > 0) out["slot_us"] = link.latencies().Summarize();
  if (!link.cell_id().empty()) out["cell"] = link.cell_id();
  if (link.unproven_frames()) out["unproven_frames"] = *link.unproven_frames();
  fmt::print("{}\n", out.dump());
}

void PrintReplaySummary(const ReplayFlags& flags, const CellConfig& config,
                        const ReplayScore& score, const CellLink& link) {
  if (flags.show_rounds) fmt::print("\n");
  PrintPolicyLine(flags, config, link.cell_id());
  PrintSummaryLine("offered", fmt::format("{} in {}", CountOf(score.packets, "packet"),
                                          CountOf(score.frames, "frame")));
  PrintSummaryLine("served", fmt::format("{}: {:.2f} a frame, where {} fit", score.served,
                                         Per(score.served, score.frames), PlacesPerFrame(config)));
  if (flags.replay.receiver || score.failed_grants > 0) {
    PrintSummaryLine("delivered",
                     fmt::format("{} of {} grants ({:.1f}%)", score.delivered, score.grants,
                                 100 * Per(score.delivered, score.grants)));
  }
  PrintSummaryLine("fairness", fmt::format("Jain's index {:.3f}", score.jain));
  PrintSummaryLine("energy", fmt::format("{:.4g} J: {:.4g} J a served packet", score.energy_j,
                                         Per(score.energy_j, score.served)));
  PrintLatencyLine(flags, link.latencies());
  if (const std::optional<int> unproven = link.unproven_frames()) {
    PrintSummaryLine("optimum", *unproven == 0
                                    ? "proven in every frame"
                                    : fmt::format("NOT proven in {} frames; {}", *unproven,
                                                  FindOfflinePolicy(config.policy)->is_exact
                                                      ? "raise --time-limit-seconds"
                                                      : "noma-sim compare prints the upper bound"));
  }
}

Status RunReplay(ReplayFlags flags) {
  flags.replay.trace.SeparateReceiverSettings();
  NOMA_RETURN_IF_ERROR(CheckReplayFlags(flags));
  flags.replay.has_agents = flags.learner || flags.remote.await_devices > 0;
  NOMA_ASSIGN_OR_RETURN(AnyTrace trace, flags.replay.trace.OpenAny());
  if (trace.nr) return RunNrReplay(flags, std::move(trace.nr));
  if (!flags.packets.empty()) return Invalid("--packets needs a trace of an NR cell");
  NOMA_ASSIGN_OR_RETURN(const ReceiverConfig receiver,
                        flags.replay.trace.PaperReceiver(flags.seed));
  if (!receiver.is_perfect()) flags.replay.receiver = receiver;

  std::unique_ptr<TraceReader> reader = std::move(trace.paper);
  StopSignal stop;  // Not earlier: opening a long trace takes a while, and Ctrl-C should end that.
  const CellConfig config = reader->config();
  NOMA_ASSIGN_OR_RETURN(const auto grants,
                        flags.replay.trace.CreateOutput("--grants", flags.grants));
  NOMA_ASSIGN_OR_RETURN(const auto link, MakeLink(flags, config));

  std::vector<int64_t> nsd_per_round;
  Replay replay(flags.replay, *link, grants.get(), [&](const RoundScore& round) {
    if (flags.json) {
      nsd_per_round.push_back(round.nsd);
    } else if (flags.show_rounds) {
      fmt::print("round {:<5} NSD {:>5} of {} places, {} packets offered\n", round.round, round.nsd,
                 round.frames * PlacesPerFrame(config), round.packets);
      std::fflush(stdout);
    }
  });
  NOMA_ASSIGN_OR_RETURN(const ReplayScore score, replay.Run(std::move(reader), stop));
  if (grants) NOMA_RETURN_IF_ERROR(grants->Commit());
  if (const auto warning = ExplainFailedGrants(config); warning && score.failed_grants > 0) {
    fmt::print(stderr, "warning: {}\n", *warning);
  }
  flags.json ? PrintReplayJson(score, *link, nsd_per_round)
             : PrintReplaySummary(flags, config, score, *link);
  return OkStatus();
}

}  // namespace

void AddReplayCommand(Command& program) {
  const auto flags = std::make_shared<ReplayFlags>();
  Command command =
      program.Subcommand("replay", "Play a trace through a cell, in process or on a server");
  command
      .Add("TRACE", flags->replay.trace.path,
           "The trace. Its '# key=value' lines are defaults for the cell's flags")
      .Required()
      .Add("--grants", flags->grants, "Write each grant to this CSV file")
      .Add("--packets", flags->packets, "Write each packet's fate in an NR cell to this CSV file")
      .Add("--show-rounds", flags->show_rounds, "Print each round's NSD as it ends")
      .Add("--speed", flags->replay.speed, "Keep this pace, where 1 is real time")
      .Add("--loop", flags->replay.loop, "Start again at the end, until interrupted")
      .Add("--learner", flags->learner,
           "Give every device an agent in this process; see --battery-j")
      .Add("--seed", flags->seed, "Of the learners and the receiver")
      .Add("--time-limit-seconds", flags->offline.time_limit_seconds,
           "For opt and opt-split, in each frame");
  flags->replay.trace.AddEncodingFlag(command);
  AddJsonFlag(command, flags->json);
  AddServerFlags(command, flags->remote);
  command
      .Add("--await-devices", flags->remote.await_devices,
           "Before each frame, wait until agents have chosen for this many")
      .Add("--await-seconds", flags->remote.await_seconds, "Give up on the agents after this long");
  AddCredentialFlags(command, flags->remote.connection);
  AddCellFlags(command, flags->replay.trace.settings);
  AddNrCellFlags(command, flags->replay.trace.settings);
  AddRadioFlags(command, flags->replay.trace.settings);
  command.Footer(fmt::format(
      "The paper's cell has a perfect receiver, unless --estimation-error-db or\n"
      "--cancellation-residual is given; then it gets decode feedback.\n\n"
      "Policies:\n{}{}\nNR policies:\n{}\nLearners:\n{}\nExamples:\n"
      "  noma-sim replay trace.csv --policy bms-deadline --grants grants.csv\n"
      "  noma-sim replay trace.csv --server 127.0.0.1:50051 --cell lab --speed 1 --loop",
      Listing(Policies()), Listing(OfflinePolicies()), Listing(NrPolicies()), Listing(Learners())));
  command.OnRun([flags] { return RunReplay(*flags); });
}

}  // namespace noma
