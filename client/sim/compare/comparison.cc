#include "client/sim/compare/comparison.h"

#include <algorithm>
#include <atomic>

#include "client/sim/compare/comparison_player.h"
#include "client/sim/parallel.h"
#include "lib/base/text.h"

namespace noma {
namespace {

using Players = std::vector<std::unique_ptr<Player>>;

struct ScoreSheet {
  std::vector<std::vector<FrameScore>> scores;  // By policy, then by frame.
  DeviceShares offered;
};

StatusOr<Players> CreatePlayers(CellConfig cell, const ComparisonSettings& settings) {
  Players players;
  for (const std::string& policy : settings.policies) {
    cell.policy = policy;
    NOMA_ASSIGN_OR_RETURN(players.emplace_back(), Player::Create(cell, settings.offline));
  }
  return players;
}

Status PlayAll(const Players& players, std::span<const FrameReports> frames, int threads,
               ScoreSheet& sheet) {
  for (const FrameReports& reports : frames) {
    for (const SlotReport& report : reports) {
      for (const Packet& packet : report.packets) sheet.offered.AddOffered(packet.device);
    }
  }
  sheet.scores.resize(players.size());
  for (size_t i = 0; i < players.size(); ++i) {
    NOMA_ASSIGN_OR_RETURN(const std::vector<FrameScore> scores, players[i]->Play(frames, threads));
    sheet.scores[i].insert(sheet.scores[i].end(), scores.begin(), scores.end());
  }
  return OkStatus();
}

Comparison EmptyComparison(const ComparisonSettings& settings) {
  Comparison comparison;
  for (const std::string& policy : settings.policies) comparison.push_back({policy});
  return comparison;
}

void AddSheet(const ScoreSheet& sheet, Comparison& comparison) {
  for (size_t i = 0; i < sheet.scores.size(); ++i) {
    PolicyScore& total = comparison[i];
    total.shares += sheet.offered;
    for (const FrameScore& frame : sheet.scores[i]) {
      for (const DeviceId device : frame.served_devices) total.shares.AddDelivered(device, 1);
      total.nsd.Add(frame.served);
      total.packets += frame.packets;
      total.served += frame.served;
      total.sent_j += frame.sent_j;
      total.charged_j += frame.charged_j;
      total.upper_bound += frame.upper_bound;
      total.servable += frame.servable;
      total.unproven_frames += frame.served < frame.upper_bound;
    }
  }
}

// Fewer than `count` frames only at the end of the trace.
StatusOr<std::vector<FrameReports>> ReadFrames(TraceReader& trace, int count) {
  std::vector<FrameReports> frames;
  FrameReports reports;
  while (std::ssize(frames) < count) {
    NOMA_ASSIGN_OR_RETURN(const bool has_report, trace.Next(reports.emplace_back()));
    if (!has_report) break;
    reports.back().feedback.clear();
    if (reports.back().ends_frame) frames.push_back(std::exchange(reports, {}));
  }
  return frames;
}

}  // namespace

StatusOr<Comparison> CompareOnScenario(const Scenario& scenario, const CellConfig& cell, int runs,
                                       const ComparisonSettings& settings) {
  NOMA_RETURN_IF_ERROR(Validate(scenario));
  NOMA_RETURN_IF_ERROR(CheckRange("--runs", runs, 1, 1'000'000'000));
  std::atomic<int64_t> frames_done = 0;
  const auto play_run = [&](int64_t run, ScoreSheet& sheet) -> Status {
    NOMA_ASSIGN_OR_RETURN(const Players players, CreatePlayers(cell, settings));
    FrameReports reports;
    for (int frame = 0; frame < scenario.frames; ++frame) {
      GenerateFrame(scenario, run * scenario.frames + frame, reports);
      NOMA_RETURN_IF_ERROR(PlayAll(players, {&reports, 1}, /*threads=*/1, sheet));
      settings.on_progress(static_cast<double>(++frames_done) / runs / scenario.frames);
    }
    return OkStatus();
  };

  // Scores are summed in order of run, a batch at a time so that memory stays bounded.
  constexpr int kRunsPerBatch = 256;
  Comparison comparison = EmptyComparison(settings);
  for (int first = 0; first < runs; first += kRunsPerBatch) {
    std::vector<ScoreSheet> sheets(std::min(kRunsPerBatch, runs - first));
    NOMA_RETURN_IF_ERROR(ParallelFor(std::ssize(sheets), settings.threads,
                                     [&](int64_t i) { return play_run(first + i, sheets[i]); }));
    for (const ScoreSheet& sheet : sheets) AddSheet(sheet, comparison);
  }
  return comparison;
}

StatusOr<Comparison> CompareOnTrace(TraceReader& trace, const ComparisonSettings& settings) {
  constexpr int kFramesPerThread = 8;
  NOMA_ASSIGN_OR_RETURN(const Players players, CreatePlayers(trace.config(), settings));
  Comparison comparison = EmptyComparison(settings);
  while (true) {
    NOMA_ASSIGN_OR_RETURN(const std::vector<FrameReports> frames,
                          ReadFrames(trace, kFramesPerThread * settings.threads));
    if (frames.empty()) return comparison;
    ScoreSheet sheet;
    NOMA_RETURN_IF_ERROR(PlayAll(players, frames, settings.threads, sheet));
    AddSheet(sheet, comparison);
    settings.on_progress(trace.progress());
  }
}

}  // namespace noma
