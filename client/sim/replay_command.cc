#include <nlohmann/json.hpp>

#include "client/sim/commands.h"
#include "client/sim/flags.h"
#include "client/sim/replay/replay.h"
#include "client/sim/trace_survey.h"
#include "lib/learning/learners.h"
#include "lib/offline/offline_policies.h"
#include "lib/scheduling/policies.h"
#include "proto/cpp/runtime.h"

namespace noma {
namespace {

struct ReplayFlags {
  ReplayOptions replay;
  RemoteOptions remote;
  ReceiverConfig receiver;
  OfflineSettings offline;
  std::optional<std::string> learner;
  std::string grants;
  bool rounds = false;
  bool json = false;

  bool is_remote() const { return !remote.connection.server.empty(); }
};

Status CheckReplayFlags(const ReplayFlags& flags) {
  if (flags.is_remote() && flags.learner) {
    return Invalid(
        "--learner runs agents in process; with --server, start noma-agent and give "
        "--await-devices");
  }
  if (!flags.is_remote() && (!flags.remote.cell.empty() || flags.remote.await_devices != 0)) {
    return Invalid("--cell and --await-devices need --server");
  }
  if (flags.remote.await_devices != 0 && flags.remote.cell.empty())
    return Invalid("--await-devices needs --cell");
  return FirstError({
      CheckRange("--speed", flags.replay.speed, 1e-6, 1e9),
      CheckRange("--await-devices", flags.remote.await_devices, 0, INT32_MAX),
      CheckRange("--await-seconds", flags.remote.await_seconds, 0, 1e9),
      CheckRange("--reconnect-seconds", flags.remote.reconnect_seconds, 0, 1e9),
      Validate(flags.receiver),
  });
}

StatusOr<std::unique_ptr<CellLink>> MakeLink(const ReplayFlags& flags, const CellConfig& config) {
  if (flags.is_remote()) {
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
  FleetConfig agents{.learner = *flags.learner, .seed = flags.receiver.seed};
  for (const auto& [id, name] : survey.devices) agents.devices.push_back(id);
  return LinkInProcess(config, std::move(agents));
}

void PrintReplayJson(const ReplayScore& score, const CellLink& link,
                     const std::vector<int64_t>& nsd_per_round) {
  nlohmann::json out = {{"frames", score.frames},
                        {"packets", score.packets},
                        {"served", score.served},
                        {"grants", score.grants},
                        {"delivered", score.delivered},
                        {"energy_j", score.energy_j},
                        {"devices_without_choice", score.devices_without_choice},
                        {"nsd_per_round", nsd_per_round}};
  if (link.latencies().count() > 0) out["slot_us"] = link.latencies().Summarize();
  if (!link.cell_id().empty()) out["cell"] = link.cell_id();
  if (link.unproven_frames()) out["unproven_frames"] = *link.unproven_frames();
  fmt::print("{}\n", out.dump());
}

void PrintReplaySummary(const ReplayFlags& flags, const CellConfig& config,
                        const ReplayScore& score, const CellLink& link) {
  const auto line = [](std::string_view label, const std::string& text) {
    fmt::print("{:<14}{}\n", label, text);
  };
  const auto per = [](double total, int64_t count) {
    return count == 0 ? 0 : total / static_cast<double>(count);
  };
  if (flags.rounds) fmt::print("\n");
  line("policy", flags.is_remote() ? fmt::format("{}, in cell {} on {}", config.policy,
                                                 link.cell_id(), flags.remote.connection.server)
                                   : config.policy);
  line("offered", fmt::format("{} packets in {} frames", score.packets, score.frames));
  line("served", fmt::format("{}: {:.2f} a frame, where {} fit", score.served,
                             per(score.served, score.frames), PlacesPerFrame(config)));
  if (flags.replay.receiver) {
    line("delivered", fmt::format("{} of {} grants ({:.1f}%)", score.delivered, score.grants,
                                  100 * per(score.delivered, score.grants)));
  }
  line("energy", fmt::format("{:.4g} J: {:.4g} J a served packet", score.energy_j,
                             per(score.energy_j, score.served)));
  if (link.latencies().count() > 0) {
    const Percentiles us = link.latencies().Summarize();
    line("slot latency", fmt::format("p50 {:.1f} us, p99 {:.1f} us, {}", us.p50, us.p99,
                                     flags.is_remote() ? "over gRPC" : "in process"));
  }
  if (const std::optional<int> unproven = link.unproven_frames()) {
    line("optimum",
         *unproven == 0
             ? "proven in every frame"
             : fmt::format("NOT proven in {} frames; raise --time-limit-seconds", *unproven));
  }
}

Status RunReplay(ReplayFlags flags) {
  NOMA_RETURN_IF_ERROR(CheckReplayFlags(flags));
  flags.replay.has_agents = flags.learner || flags.remote.await_devices > 0;
  if (flags.receiver.estimation_error_db > 0 || flags.receiver.cancellation_residual > 0)
    flags.replay.receiver = flags.receiver;

  NOMA_ASSIGN_OR_RETURN(auto reader, flags.replay.trace.Open());
  StopSignal stop;  // Not earlier: opening a long trace takes a while, and Ctrl-C should end that.
  const CellConfig config = reader->config();
  std::unique_ptr<OutputFile> grants;
  if (!flags.grants.empty()) {
    std::error_code ignored;
    if (std::filesystem::equivalent(flags.grants, flags.replay.trace.path, ignored))
      return Invalid("--grants {} is the trace itself", flags.grants);
    NOMA_ASSIGN_OR_RETURN(grants, OutputFile::Create(flags.grants));
  }
  NOMA_ASSIGN_OR_RETURN(const auto link, MakeLink(flags, config));

  std::vector<int64_t> nsd_per_round;
  Replay replay(flags.replay, *link, grants.get(), [&](const RoundScore& round) {
    if (flags.json) {
      nsd_per_round.push_back(round.nsd);
    } else if (flags.rounds) {
      fmt::print("round {:<5} NSD {:>5} of {} places, {} packets offered\n", round.round, round.nsd,
                 round.frames * PlacesPerFrame(config), round.packets);
      std::fflush(stdout);
    }
  });
  NOMA_ASSIGN_OR_RETURN(const ReplayScore score, replay.Run(std::move(reader), stop));
  if (grants) NOMA_RETURN_IF_ERROR(grants->Commit());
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
      .Add("--show-rounds", flags->rounds, "Print each round's NSD as it ends")
      .Add("--speed", flags->replay.speed, "Keep this pace, where 1 is real time")
      .Add("--loop", flags->replay.loop, "Start again at the end, until interrupted")
      .Add("--learner", flags->learner,
           "Give every device an agent in this process; see --battery-j")
      .Add("--seed", flags->receiver.seed, "Of the learners and the receiver")
      .Add("--time-limit-seconds", flags->offline.time_limit_seconds, "For opt, in each frame");
  flags->replay.trace.AddEncodingFlag(command);
  AddJsonFlag(command, flags->json);
  command.Section("Receiver (perfect by default; otherwise it sends decode feedback)")
      .Add("--estimation-error-db", flags->receiver.estimation_error_db,
           "Deviation of the true SNR from the reported")
      .Add("--cancellation-residual", flags->receiver.cancellation_residual,
           "Share of a decoded signal that remains");
  command.Section("Server")
      .Add("--server", flags->remote.connection.server,
           "HOST:PORT or unix:PATH; in process by default")
      .Add("--cell", flags->remote.cell,
           "Created if missing, and left there; a new replay-N by default")
      .Add("--await-devices", flags->remote.await_devices,
           "Before each frame, wait until agents have chosen for this many")
      .Add("--await-seconds", flags->remote.await_seconds, "Give up on the agents after this long")
      .Add("--reconnect-seconds", flags->remote.reconnect_seconds,
           "Give up on the server after this long");
  AddCredentialFlags(command, flags->remote.connection);
  AddCellFlags(command, flags->replay.trace.settings);
  command.Footer(fmt::format(
      "Policies:\n{}{}\nLearners:\n{}\nExamples:\n  noma-sim replay trace.csv --policy "
      "bms-deadline --grants grants.csv\n"
      "  noma-sim replay trace.csv --server 127.0.0.1:50051 --cell lab --speed 1 --loop",
      Listing(Policies()), Listing(OfflinePolicies()), Listing(Learners())));
  command.OnRun([flags] { return RunReplay(*flags); });
}

}  // namespace noma
