#include "client/sim/compare/comparison.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include <absl/container/flat_hash_map.h>

#include "lib/base/text.h"
#include "lib/experiment/frame_player.h"
#include "lib/experiment/parallel.h"

namespace noma {
namespace {

using Players = std::vector<std::unique_ptr<Player>>;

struct PlayedFrames {
  std::vector<std::vector<FrameScore>> scores;  // By policy, then by frame.
  DeviceShares offered;
};

StatusOr<Players> CreatePlayers(CellConfig cell, const ComparisonSettings& settings,
                                int64_t run = 0) {
  PlayerSettings player = settings.player;
  player.receiver.seed += run;
  Players players;
  for (const std::string& policy : settings.policies) {
    cell.policy = policy;
    NOMA_ASSIGN_OR_RETURN(players.emplace_back(), Player::Create(cell, player));
  }
  return players;
}

Status PlayAll(const Players& players, std::span<const FrameReports> frames, int threads,
               PlayedFrames& played) {
  for (const FrameReports& reports : frames) {
    for (const SlotReport& report : reports) {
      for (const Packet& packet : report.packets) played.offered.AddOffered(packet.device);
    }
  }
  played.scores.resize(players.size());
  for (size_t i = 0; i < players.size(); ++i) {
    NOMA_ASSIGN_OR_RETURN(const std::vector<FrameScore> scores, players[i]->Play(frames, threads));
    played.scores[i].insert(played.scores[i].end(), scores.begin(), scores.end());
  }
  return OkStatus();
}

Comparison EmptyComparison(const ComparisonSettings& settings) {
  Comparison comparison;
  for (const std::string& policy : settings.policies) comparison.push_back({policy});
  return comparison;
}

void AddScores(const PlayedFrames& played, Comparison& comparison) {
  for (size_t i = 0; i < played.scores.size(); ++i) {
    PolicyScore& total = comparison[i];
    total.shares += played.offered;
    for (const FrameScore& frame : played.scores[i]) {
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

// Counts the frames in which a device has a new channel sample rather than a repeated one.
class ChannelDraws {
 public:
  void Add(const FrameReports& reports) {
    ++frames_;
    for (const SlotReport& report : reports) {
      for (const ChannelReport& channel : report.channels) {
        for (size_t i = 0; i < channel.devices.size(); ++i) {
          Last& last = last_[{channel.devices[i], channel.rb.value_or(-1)}];
          device_frames_ += std::exchange(last.frame, frames_) != frames_;
          if (std::exchange(last.snr_db, channel.snr_db[i]) == channel.snr_db[i]) continue;
          draws_ += std::exchange(last.drawn_frame, frames_) != frames_;
        }
      }
    }
  }

  // If no channel ever changes, only the traffic is random, so every frame is independent.
  int64_t IndependentFrames() const {
    if (draws_ == std::ssize(last_)) return frames_;
    const double share = static_cast<double>(draws_) / static_cast<double>(device_frames_);
    return std::max<int64_t>(std::llround(share * static_cast<double>(frames_)), 2);
  }

 private:
  struct Last {
    float snr_db = NAN;
    int64_t frame = 0;
    int64_t drawn_frame = 0;
  };

  absl::flat_hash_map<std::pair<DeviceId, int>, Last> last_;  // By device and resource block.
  int64_t frames_ = 0;
  int64_t device_frames_ = 0;
  int64_t draws_ = 0;
};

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

Status CheckPolicies(const CellConfig& cell, const ComparisonSettings& settings) {
  return CreatePlayers(cell, settings).status();
}

StatusOr<Comparison> CompareOnScenario(const Scenario& scenario, const CellConfig& cell, int runs,
                                       const ComparisonSettings& settings,
                                       const OnRunScored& on_run) {
  NOMA_RETURN_IF_ERROR(Validate(scenario));
  NOMA_RETURN_IF_ERROR(CheckRange("--runs", runs, 1, kMaxComparisonRuns));
  std::atomic<int64_t> frames_done = 0;
  const auto play_run = [&](int64_t run, PlayedFrames& played) -> Status {
    NOMA_ASSIGN_OR_RETURN(const Players players, CreatePlayers(cell, settings, run));
    FrameReports reports;
    for (int frame = 0; frame < scenario.frames; ++frame) {
      GenerateFrame(scenario, run * scenario.frames + frame, reports);
      NOMA_RETURN_IF_ERROR(PlayAll(players, {&reports, 1}, /*threads=*/1, played));
      settings.on_progress(static_cast<double>(++frames_done) / runs / scenario.frames);
    }
    return OkStatus();
  };

  // Scores are summed in order of run, a batch at a time so that memory stays bounded.
  constexpr int kRunsPerBatch = 256;
  Comparison comparison = EmptyComparison(settings);
  for (int first = 0; first < runs; first += kRunsPerBatch) {
    std::vector<PlayedFrames> batch(std::min(kRunsPerBatch, runs - first));
    NOMA_RETURN_IF_ERROR(ParallelFor(std::ssize(batch), settings.threads,
                                     [&](int64_t i) { return play_run(first + i, batch[i]); }));
    for (int i = 0; i < std::ssize(batch); ++i) {
      AddScores(batch[i], comparison);
      if (!on_run) continue;
      Comparison of_run = EmptyComparison(settings);
      AddScores(batch[i], of_run);
      on_run(first + i, of_run);
    }
  }
  for (PolicyScore& score : comparison) {
    score.independent_frames = score.nsd.size();
    score.nsd_ci95 = score.nsd.ci95();
  }
  return comparison;
}

StatusOr<Comparison> CompareOnTrace(TraceReader& trace, const ComparisonSettings& settings) {
  constexpr int kFramesPerThread = 8;
  NOMA_ASSIGN_OR_RETURN(const Players players, CreatePlayers(trace.config(), settings));
  Comparison comparison = EmptyComparison(settings);
  ChannelDraws draws;
  std::vector<std::vector<int>> nsds(players.size());
  while (true) {
    NOMA_ASSIGN_OR_RETURN(const std::vector<FrameReports> frames,
                          ReadFrames(trace, kFramesPerThread * settings.threads));
    if (frames.empty()) break;
    for (const FrameReports& reports : frames) draws.Add(reports);
    PlayedFrames played;
    NOMA_RETURN_IF_ERROR(PlayAll(players, frames, settings.threads, played));
    AddScores(played, comparison);
    for (size_t i = 0; i < nsds.size(); ++i) {
      for (const FrameScore& frame : played.scores[i]) nsds[i].push_back(frame.served);
    }
    settings.on_progress(trace.progress());
  }
  for (size_t i = 0; i < nsds.size(); ++i) {
    comparison[i].independent_frames = draws.IndependentFrames();
    comparison[i].nsd_ci95 = SeriesCi95(nsds[i], comparison[i].independent_frames);
  }
  return comparison;
}

}  // namespace noma
