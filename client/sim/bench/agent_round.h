#pragma once

#include <numeric>
#include <vector>

#include "client/sim/latency.h"
#include "lib/learning/fleet.h"

namespace noma {

// Times an agent's work in a round: reading the frame results, learning, and drawing the next plan.
class AgentRound {
 public:
  static StatusOr<AgentRound> Create(const std::string& learner, int devices,
                                     const CellConfig& cell) {
    FleetConfig config{.learner = learner,
                       .devices = std::vector<DeviceId>(devices),
                       .settings = LearnerSettingsOf(cell, cell.device_defaults)};
    std::iota(config.devices.begin(), config.devices.end(), DeviceId{0});
    NOMA_ASSIGN_OR_RETURN(Fleet fleet, Fleet::Create(config, /*frame=*/0));
    AgentRound round(std::move(fleet));
    Random random(1);
    round.results_.resize(config.settings.frames_per_round);
    for (FrameResult& result : round.results_) {
      result.nsd = static_cast<int>(random.Between(0, config.settings.places_per_frame));
      for (const DeviceId device : config.devices) {
        result.devices.push_back({.device = device,
                                  .outcome = static_cast<Outcome>(random.Between(0, 2)),
                                  .choice_applied = true});
      }
    }
    return round;
  }

  Latencies::Clock::duration Time() {
    const auto start = Latencies::Clock::now();
    for (FrameResult& result : results_) {
      result.frame = next_frame_++;
      fleet_.Observe(result);
    }
    return Latencies::Clock::now() - start;
  }

 private:
  explicit AgentRound(Fleet fleet) : fleet_(std::move(fleet)) {}

  Fleet fleet_;
  std::vector<FrameResult> results_;
  FrameNumber next_frame_ = 0;
};

}  // namespace noma
