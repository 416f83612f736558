// Runs a fleet of learners against a cell on a server, through outages and restarts of either.
//
// No reward is lost or applied twice, because the fleet is a function of its seed and of the frame
// results, and the server can replay those from any frame in its history. A checkpoint is the fleet
// at the start of some round; resuming watches again from there and arrives at the same state.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "client/cell_client.h"
#include "lib/learning/fleet.h"
#include "lib/program/stop_signal.h"

namespace noma {

struct AgentOptions {
  FleetConfig fleet{.seed = 1};  // `fleet.settings` is read from the cell.
  v1::DeviceConfig device;
  std::string checkpoint_path;
  double checkpoint_seconds = 5;
};

class Agent {
 public:
  Agent(AgentOptions options, CellClient& cell) : options_(std::move(options)), cell_(cell) {}

  // Runs until `stop` is requested, or until an error that a retry cannot fix.
  Status Run(StopSignal& stop);

 private:
  using Clock = std::chrono::steady_clock;

  Status RunSession();
  Status StartFleet(const LearnerSettings& settings, FrameNumber cell_frame);
  Status Resynchronize(const v1::Cell& cell, const LearnerSettings& settings);
  Status OnResult(const FrameResult& result);
  Status SendPlans(const std::vector<const PowerPlan*>& plans);
  Status Checkpoint();

  AgentOptions options_;
  CellClient& cell_;
  std::optional<Fleet> fleet_;
  FrameNumber next_frame_ = 0;  // The first frame whose result has not been received.
  std::string cell_uid_;
  Clock::time_point last_checkpoint_;
  Status last_error_;
};

}  // namespace noma
