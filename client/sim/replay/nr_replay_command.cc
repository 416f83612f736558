#include "client/sim/replay/nr_replay_command.h"

#include <nlohmann/json.hpp>

#include "client/sim/nr_output.h"
#include "client/sim/replay/summary_lines.h"
#include "client/sim/replay/timed_nr_link.h"
#include "client/sim/trace_survey.h"
#include "lib/simulation/nr_run.h"
#include "lib/trace/nr_trace_writer.h"
#include "proto/cpp/runtime.h"

namespace noma {
namespace {

StatusOr<std::unique_ptr<NrTraceReader>> ReopenNrTrace(const TraceSource& source) {
  NOMA_ASSIGN_OR_RETURN(AnyTrace trace, source.ReopenAny());
  if (!trace.nr)
    return Error(StatusCode::kAborted, "{}: the file changed while it was read", source.path);
  return std::move(trace.nr);
}

StatusOr<std::unique_ptr<TimedNrLink>> MakeNrLink(const ReplayFlags& flags,
                                                  const CellConfig& config) {
  if (flags.is_remote()) {
    NOMA_RETURN_IF_ERROR(StartRuntime());
    return LinkNrToServer(config, flags.remote);
  }
  if (!flags.learner) return LinkNrInProcess(config, std::nullopt);
  NOMA_ASSIGN_OR_RETURN(const auto reader, ReopenNrTrace(flags.replay.trace));
  NOMA_ASSIGN_OR_RETURN(const TraceSurvey survey, SurveyTrace(*reader));
  FleetConfig agents{.learner = *flags.learner, .seed = flags.seed};
  for (const auto& [id, name] : survey.devices) agents.devices.push_back(id);
  return LinkNrInProcess(config, std::move(agents));
}

// Sums the results of each round, and prints or keeps the sum when the round is over.
class RoundSums {
 public:
  RoundSums(const ReplayFlags& flags, const CellConfig& config)
      : flags_(flags), frames_per_round_(config.frames_per_round) {}

  void Add(const FrameResult& result) {
    if (result.frame / frames_per_round_ != round_.round) EndRound();
    round_.round = result.frame / frames_per_round_;
    ++round_.frames;
    round_.nsd += result.nsd;
    round_.packets += result.packets_offered;
    if ((result.frame + 1) % frames_per_round_ == 0) EndRound();
  }

  void EndRound() {
    if (round_.frames == 0) return;
    if (flags_.json) {
      nsd_per_round_.push_back(round_.nsd);
    } else if (flags_.rounds) {
      fmt::print("round {:<5} NSD {:>5}, {} packets offered\n", round_.round, round_.nsd,
                 round_.packets);
      std::fflush(stdout);
    }
    round_ = {};
  }

  const std::vector<int64_t>& nsd_per_round() const { return nsd_per_round_; }

 private:
  const ReplayFlags& flags_;
  const FrameNumber frames_per_round_;
  RoundScore round_;
  std::vector<int64_t> nsd_per_round_;
};

void PrintNrReplayJson(const NrRunResult& result, const CellConfig& config, const TimedNrLink& link,
                       const RoundSums& rounds) {
  nlohmann::ordered_json out = ScoreAsJson(result.score, config);
  out["frames"] = result.frames;
  out["served"] = result.served;
  out["charged_j"] = result.charged_j;
  out["devices_without_choice"] = result.devices_without_choice;
  out["nsd_per_round"] = rounds.nsd_per_round();
  if (link.latencies().count() > 0) out["slot_us"] = link.latencies().Summarize();
  if (!link.cell_id().empty()) out["cell"] = link.cell_id();
  fmt::print("{}\n", out.dump());
}

void PrintNrReplaySummary(const ReplayFlags& flags, const NrRunResult& result,
                          const CellConfig& config, const TimedNrLink& link) {
  const NrScore& score = result.score;
  if (flags.rounds) fmt::print("\n");
  PrintPolicyLine(flags, config, link.cell_id());
  PrintSummaryLine("offered", fmt::format("{} packets in {} frames, on {} PRBs", score.packets,
                                          result.frames_with_traffic, config.nr->prbs));
  PrintSummaryLine("delivered", fmt::format("{}, at {:.3g} Mbit/s", score.delivered,
                                            ThroughputMbps(score, config)));
  PrintSummaryLine("lost", fmt::format("{} of all packets, {} of the weakest tenth's",
                                       Percent(score.loss), Percent(score.weakest_tenth_loss)));
  PrintSummaryLine("delay", fmt::format("p50 {} slots, p99 {} slots", score.delay_slots_p50,
                                        score.delay_slots_p99));
  PrintSummaryLine("fairness", fmt::format("Jain's index {:.3f}", score.jain));
  PrintSummaryLine("NSD", fmt::format("{:.1f} a frame", result.mean_nsd()));
  PrintSummaryLine("grants",
                   fmt::format("{}: {:.2f} a group, on {} of the PRBs", score.air.grants,
                               score.mean_group(), Percent(score.PrbUse(config.nr->prbs))));
  PrintSummaryLine(
      "BLER", fmt::format("{} of first transmissions", Percent(score.first_transmission_bler())));
  PrintSummaryLine("energy",
                   fmt::format("{:.4g} J radiated: {:.4g} J a delivered packet", score.air.energy_j,
                               Per(score.air.energy_j, score.delivered)));
  PrintLatencyLine(flags, link.latencies());
  fmt::print("{}", NoteOnLoad({&score, 1}, config));
}

// Appends to `file`, if there is one, what `append` adds to a string.
template <typename Append>
void WriteTo(OutputFile* file, std::string& scratch, Append append) {
  if (file == nullptr) return;
  scratch.clear();
  append(scratch);
  file->Write(scratch);
}

}  // namespace

Status RunNrReplay(const ReplayFlags& flags, std::unique_ptr<NrTraceReader> reader) {
  StopSignal stop;
  const NrSetup setup = reader->setup();
  if (!flags.grants.empty() && flags.grants == flags.packets) {
    return Invalid("--grants and --packets both name {}", flags.grants);
  }
  NOMA_ASSIGN_OR_RETURN(const auto grants,
                        flags.replay.trace.CreateOutput("--grants", flags.grants));
  NOMA_ASSIGN_OR_RETURN(const auto packets,
                        flags.replay.trace.CreateOutput("--packets", flags.packets));
  NOMA_ASSIGN_OR_RETURN(const auto link, MakeNrLink(flags, setup.cell));
  const StopSignal::Hook hook(stop, [&] { link->Cancel(); });
  std::string text;
  WriteTo(grants.get(), text, AppendNrGrantsHeader);
  WriteTo(packets.get(), text, AppendPacketsHeader);

  Pacer pacer(flags.replay.speed);
  Progress progress("replaying");
  RoundSums rounds(flags, setup.cell);
  DeviceNames earlier_names;  // Of the passes before this one.
  const auto names = [&]() -> const DeviceNames& {
    return earlier_names.all().empty() ? reader->names() : earlier_names;
  };
  NrRunHooks hooks;
  hooks.before_slot = [&](SlotTime time) {
    pacer.WaitFor(time, setup.cell, stop);
    if (time.slot == 0 && !flags.replay.loop && !flags.rounds) progress.Update(reader->progress());
    return !stop.requested();
  };
  hooks.on_decision = [&](const NrDecision& decision) {
    WriteTo(grants.get(), text,
            [&](std::string& out) { AppendNrGrantRows(decision, names(), out); });
  };
  hooks.on_fate = [&](const PacketFate& packet) {
    WriteTo(packets.get(), text, [&](std::string& out) { AppendPacketRow(packet, names(), out); });
  };
  hooks.on_result = [&](const FrameResult& result) { rounds.Add(result); };

  NrRun run(setup, flags.seed, reader->replays_feedback() && !flags.learner, *link, hooks);
  Status status = run.Play(*reader);
  while (status.ok() && flags.replay.loop && link->latencies().count() > 0) {
    earlier_names = reader->names();
    NOMA_ASSIGN_OR_RETURN(reader, ReopenNrTrace(flags.replay.trace));
    status = run.Play(*reader);
  }
  if (status.ok()) status = run.Drain();
  if (stop.requested())
    status = flags.replay.loop ? OkStatus() : absl::CancelledError("interrupted");
  progress.Clear();
  NOMA_RETURN_IF_ERROR(status);

  const NrRunResult result = run.Result();
  rounds.EndRound();
  if (grants) NOMA_RETURN_IF_ERROR(grants->Commit());
  if (packets) NOMA_RETURN_IF_ERROR(packets->Commit());
  flags.json ? PrintNrReplayJson(result, setup.cell, *link, rounds)
             : PrintNrReplaySummary(flags, result, setup.cell, *link);
  return OkStatus();
}

}  // namespace noma
