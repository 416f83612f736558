// The learners of many devices, kept in step with a cell by nothing but its frame results. The
// agent program and the simulator both use it, so they choose the same powers.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lib/cell/config.h"
#include "lib/learning/learner.h"

namespace noma {

struct FleetConfig {
  std::string learner = "pl";
  uint64_t seed = 0;  // A device's draws depend only on this, its id and the round.
  std::vector<DeviceId> devices;
  LearnerSettings settings;
};

LearnerSettings LearnerSettingsOf(const CellConfig& cell, const DeviceConfig& device);

// A fleet at the start of a round.
struct FleetState {
  FrameNumber first_frame = 0;
  std::vector<std::vector<double>> learners;  // In the order of FleetConfig::devices.
};

class Fleet {
 public:
  // Plans the round that holds `frame`.
  static StatusOr<Fleet> Create(FleetConfig config, FrameNumber frame);

  // Plans the same round again, to the same levels; feed it the results from state.first_frame on.
  static StatusOr<Fleet> Restore(FleetConfig config, const FleetState& state);

  const FleetConfig& config() const { return config_; }

  // The choices for the whole of the current round.
  const PowerPlan& plan() const { return plan_; }

  // Takes results in order of frame, and ignores one that it has seen. Once the round is over it
  // learns, plans the round that holds the next frame and returns true.
  bool Observe(const FrameResult& result);

  FleetState Save() const;

 private:
  explicit Fleet(FleetConfig config) : config_(std::move(config)) {}
  void PlanRoundOf(FrameNumber frame);

  FleetConfig config_;
  std::vector<std::unique_ptr<Learner>> learners_;
  PowerPlan plan_;
};

}  // namespace noma
