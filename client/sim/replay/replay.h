// Plays a trace into a cell, as a RAN would, and keeps the score.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/sim/console.h"
#include "client/sim/replay/cell_link.h"
#include "client/sim/replay/pacer.h"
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

struct RoundScore {
  FrameNumber round = 0;
  int frames = 0;
  int64_t nsd = 0;
  int64_t packets = 0;
};

struct ReplayScore {
  int64_t frames = 0;
  int64_t packets = 0;
  int64_t served = 0;     // The cell's NSD, summed.
  int64_t grants = 0;     // A packet that is sent again, or split, has more than one.
  int64_t failed_grants = 0;
  int64_t delivered = 0;  // Packets that were decoded.
  int64_t devices_without_choice = 0;
  double energy_j = 0;
  double jain = 1;  // Of the devices' delivered shares of their packets.
};

class Replay {
 public:
  // `grants` may be null. `on_round` is called when a round's last result has come.
  Replay(ReplayOptions options, CellLink& link, OutputFile* grants,
         std::function<void(const RoundScore&)> on_round)
      : options_(std::move(options)),
        link_(link),
        grants_(grants),
        on_round_(std::move(on_round)) {}

  // A loop runs until `stop`. For a single pass, being stopped is an error.
  StatusOr<ReplayScore> Run(std::unique_ptr<TraceReader> reader, StopSignal& stop);

 private:
  Status PlayPass(TraceReader& reader, StopSignal& stop);
  Status MoveInTime(SlotReport& report);
  Status BridgeToRoundOf(FrameNumber frame);
  Status Play(SlotReport& report, const DeviceNames& names);
  void CountFailures(std::span<const Feedback> feedback);
  void ScoreResults();
  void EndRound();

  const ReplayOptions options_;
  CellLink& link_;
  OutputFile* const grants_;
  const std::function<void(const RoundScore&)> on_round_;
  CellConfig config_;
  std::optional<Receiver> receiver_;
  Progress progress_{"replaying"};

  // A frame of the trace plus loop_shift_ is the frame in our output; plus cell_shift_, the cell's.
  FrameNumber loop_shift_ = 0;
  FrameNumber cell_shift_ = 0;
  std::optional<SlotTime> start_;  // Of the first report, in the cell's frames.
  Pacer pacer_{options_.speed};
  FrameNumber next_frame_ = 0;  // The cell's first that has not been reported.
  std::vector<FrameNumber> bridge_frames_;

  std::vector<Feedback> feedback_;  // Not yet sent.
  std::vector<Decision> decisions_;
  std::vector<FrameResult> results_;
  std::string text_;
  absl::flat_hash_map<DeviceId, SlotTime> last_grants_;  // In the cell's frames.
  DeviceShares shares_;
  ReplayScore score_;
  RoundScore round_;
};

}  // namespace noma
