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
  if (flags.remote.has_server()) {
    NOMA_RETURN_IF_ERROR(StartRuntime());
    return LinkNrToServer(config, flags.remote);
  }
  if (!flags.learner) return LinkNrInProcess(config, std::nullopt);
  NOMA_ASSIGN_OR_RETURN(const auto reader, ReopenNrTrace(flags.replay.trace));
  NOMA_ASSIGN_OR_RETURN(const TraceSurvey survey, SurveyTrace(*reader));
  return LinkNrInProcess(config, flags.AgentsFor(survey));
}

void PrintNrReplayJson(const NrRunResult& result, const CellConfig& config, const TimedNrLink& link,
                       const std::vector<int64_t>& nsd_per_round) {
  nlohmann::ordered_json out = ScoreAsJson(result.score, config);
  out["frames"] = result.frames;
  out["served"] = result.served;
  out["charged_j"] = result.charged_j;
  out["devices_without_choice"] = result.devices_without_choice;
  out["nsd_per_round"] = nsd_per_round;
  if (link.latencies().count() > 0) out["slot_us"] = link.latencies().Summarize();
  if (!link.cell_id().empty()) out["cell"] = link.cell_id();
  fmt::print("{}\n", out.dump());
}

void PrintNrReplaySummary(const ReplayFlags& flags, const NrRunResult& result,
                          const CellConfig& config, const TimedNrLink& link) {
  const NrScore& score = result.score;
  if (flags.show_rounds) fmt::print("\n");
  PrintPolicyLine(flags, config, link.cell_id());
  PrintSummaryLine("offered",
                   fmt::format("{} in {}, on {} PRBs", CountOf(score.packets, "packet"),
                               CountOf(result.frames_with_traffic, "frame"), config.nr->prbs));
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
  std::vector<int64_t> nsd_per_round;
  RoundAccumulator rounds(setup.cell.frames_per_round, [&](const RoundScore& round) {
    if (flags.json) {
      nsd_per_round.push_back(round.nsd);
    } else if (flags.show_rounds) {
      fmt::print("round {:<5} NSD {:>5}, {} packets offered\n", round.round, round.nsd,
                 round.packets);
      std::fflush(stdout);
    }
  });
  DeviceNames earlier_names;  // Of the passes before this one.
  const auto names = [&]() -> const DeviceNames& {
    return earlier_names.all().empty() ? reader->names() : earlier_names;
  };
  NrRunHooks hooks;
  hooks.before_slot = [&](SlotTime time) {
    pacer.WaitFor(time, setup.cell, stop);
    if (time.slot == 0 && !flags.replay.loop && !flags.show_rounds)
      progress.Update(reader->progress());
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
  rounds.Flush();
  if (grants) NOMA_RETURN_IF_ERROR(grants->Commit());
  if (packets) NOMA_RETURN_IF_ERROR(packets->Commit());
  flags.json ? PrintNrReplayJson(result, setup.cell, *link, nsd_per_round)
             : PrintNrReplaySummary(flags, result, setup.cell, *link);
  return OkStatus();
}

}  // namespace noma
