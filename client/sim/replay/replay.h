// Plays a trace into a cell, as a RAN would, and sums up the results.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/sim/console.h"
#include "client/sim/replay/cell_link.h"
#include "client/sim/replay/pacer.h"
#include "client/sim/replay/round_accumulator.h"
#include "client/sim/trace_source.h"
#include "lib/base/file.h"
#include "lib/program/stop_signal.h"
#include "lib/simulation/device_shares.h"
#include "lib/simulation/paper_receiver.h"

namespace noma {

struct ReplayOptions {
  TraceSource trace;
  std::optional<double> speed;  // Relative to real time. As fast as possible if absent.
  bool loop = false;
  bool has_agents = false;
  std::optional<ReceiverConfig> receiver;
};

struct ReplayScore {
  int64_t frames = 0;
  int64_t packets = 0;
  int64_t served = 0;  // The cell's NSD, summed.
  int64_t grants = 0;  // A packet that is sent again, or split, has more than one.
  int64_t failed_grants = 0;
  int64_t delivered = 0;  // Packets that were decoded.
  int64_t devices_without_choice = 0;
  double energy_j = 0;
  double jain = 1;  // Of the devices' delivered shares of their packets.
};

class Replay {
 public:
  // `grants` may be null. `on_round` is called after the last result of each round.
  Replay(ReplayOptions options, CellLink& link, OutputFile* grants,
         RoundAccumulator::OnRound on_round)
      : options_(std::move(options)),
        link_(link),
        grants_(grants),
        on_round_(std::move(on_round)) {}

  // A loop runs until `stop`. For a single pass, being stopped is an error.
  StatusOr<ReplayScore> Run(std::unique_ptr<TraceReader> reader, StopSignal& stop);

 private:
  Status PlayPass(TraceReader& reader, StopSignal& stop);
  Status ShiftFrameNumbers(SlotReport& report);
  Status EndRoundBefore(FrameNumber frame);
  Status Play(SlotReport& report, const DeviceNames& names);
  void CountFailures(std::span<const Feedback> feedback);
  void ScoreResults();
  void ScoreRound(const RoundScore& round);

  const ReplayOptions options_;
  CellLink& link_;
  OutputFile* const grants_;
  const RoundAccumulator::OnRound on_round_;
  CellConfig config_;
  std::optional<Receiver> receiver_;
  Progress progress_{"replaying"};

  // output frame = trace frame + loop_shift_, and cell frame = output frame + cell_shift_.
  FrameNumber loop_shift_ = 0;
  FrameNumber cell_shift_ = 0;
  std::optional<SlotTime> start_;  // Of the first report, in the cell's frames.
  Pacer pacer_{options_.speed};
  FrameNumber next_frame_ = 0;               // The first cell frame that has not been reported.
  std::vector<FrameNumber> padding_frames_;  // Sent by EndRoundBefore, and not scored.

  std::vector<Feedback> feedback_;  // Not yet sent.
  std::vector<Decision> decisions_;
  std::vector<FrameResult> results_;
  std::string text_;
  absl::flat_hash_map<DeviceId, SlotTime> last_grants_;  // In the cell's frames.
  DeviceShares shares_;
  ReplayScore score_;
  std::optional<RoundAccumulator> rounds_;
};

}  // namespace noma
