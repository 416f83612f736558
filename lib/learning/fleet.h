// The learners of many devices, driven only by a cell's frame results. The agent program and the
// simulator both use this class, so they choose the same powers.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "lib/cell/config.h"
#include "lib/learning/learner.h"

namespace noma {

struct FleetConfig {
  std::string learner = "pl";
  uint64_t seed = 0;  // A device's draws depend only on this, its id and the round.
  std::vector<DeviceId> devices;
  LearnerSettings settings;
  // Plan each round when the previous one begins, so that the choices are never late. A round's
  // feedback then affects the plan two rounds later, and its importance weights are computed as if
  // the latest state had made the plan.
  bool plans_ahead = false;
};

LearnerSettings LearnerSettingsOf(const CellConfig& cell, const DeviceConfig& device);

// A fleet at the start of a round.
struct FleetState {
  FrameNumber first_frame = 0;
  std::vector<std::vector<double>> learners;  // In the order of FleetConfig::devices.
  std::vector<uint8_t> levels;  // As in PowerPlan. Only if the round was planned ahead.
};

class Fleet {
 public:
  // Plans the round that holds `frame`.
  static StatusOr<Fleet> Create(FleetConfig config, FrameNumber frame);

  // Recreates the plan of the saved round. Pass it the results from state.first_frame on.
  static StatusOr<Fleet> Restore(FleetConfig config, const FleetState& state);

  const FleetConfig& config() const { return config_; }

  // The choices for the whole of the current round.
  const PowerPlan& plan() const { return plan_; }

  // All that it has planned: the current round and, if it plans ahead, the next.
  std::vector<const PowerPlan*> plans() const;
  // The subset of plans() that was made when the current round began.
  std::vector<const PowerPlan*> new_plans() const;

  // Takes results in order of frame, and ignores one that it has already seen. At the end of a
  // round it learns, plans the round that contains the next frame, and returns true. A result from
  // a later round ends the current one but is not learned from, since the fleet had no plan for its
  // frame.
  bool Observe(const FrameResult& result);

  FleetState Save() const;

 private:
  // What a frame's result said about one device.
  struct DeviceFeedback {
    bool played = false;
    Outcome outcome = Outcome::kNoPacket;
  };

  explicit Fleet(FleetConfig config) : config_(std::move(config)) {}
  static StatusOr<Fleet> Allocate(FleetConfig config);

  std::span<double> StateOf(size_t row) { return {states_.data() + row * row_size_, row_size_}; }
  static std::span<uint8_t> LevelsOf(size_t row, PowerPlan& plan);

  Status CheckPlannedSpending();
  void Record(const FrameResult& result);
  void LearnFromRound(size_t row);
  void MoveToRoundOf(FrameNumber frame);

  FleetConfig config_;
  absl::flat_hash_map<DeviceId, size_t> row_of_;
  std::unique_ptr<Learner> learner_;
  size_t row_size_ = 0;
  std::vector<double> states_;  // [row * row_size_ + i]
  PowerPlan plan_;
  PowerPlan next_plan_;             // Empty unless it plans ahead.
  bool was_planned_ahead_ = false;  // Of plan_.

  FrameNumber next_frame_ = 0;                   // The first frame whose result has not been seen.
  std::vector<DeviceFeedback> device_feedback_;  // [frame * devices + row], in the current round.
  std::vector<FrameFeedback> feedback_;          // By frame; scratch space for one device.
};

}  // namespace noma
