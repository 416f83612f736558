// One device's way of spreading its battery over the frames of a round.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/base/random.h"
#include "lib/base/status.h"
#include "lib/cell/messages.h"

namespace noma {

struct LearnerSettings {
  int frames_per_round = 20;
  int power_levels = 3;           // The battery holds this many levels.
  int64_t places_per_frame = 20;  // The highest possible NSD, which scales rewards to [0, 1].

  bool operator==(const LearnerSettings&) const = default;
};

// All that a device hears about one frame.
struct FrameFeedback {
  bool played = false;  // False if the frame was skipped or the choice came late; ignore the rest.
  Outcome outcome = Outcome::kNoPacket;
  int nsd = 0;
};

class Learner {
 public:
  virtual ~Learner() = default;

  // Draws a level for each frame of the next round. Does not change what has been learned.
  virtual void Plan(Random& random, std::span<uint8_t> levels) = 0;

  // Learns from a round played with `levels`, the latest plan.
  virtual void Learn(std::span<const uint8_t> levels, std::span<const FrameFeedback> feedback) = 0;

  // What has been learned, for a checkpoint. A restored learner plans and learns bit for bit alike.
  virtual std::vector<double> Save() const = 0;
  virtual Status Restore(std::span<const double> state) = 0;
};

}  // namespace noma
