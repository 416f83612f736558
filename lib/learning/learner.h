// A rule by which a device spreads its battery over the frames of a round.
//
// A learner holds no per-device data. That is in the `state`, a row of numbers that starts as zeros
// and that the caller owns. So one learner serves any number of devices, and a checkpoint is a copy
// of the rows. The layout of a row is a stable format, listed in docs/learners.md.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "lib/base/random.h"
#include "lib/base/status.h"
#include "lib/cell/messages.h"

namespace noma {

struct LearnerSettings {
  int frames_per_round = 20;
  int power_levels = 3;           // The battery holds this many levels.
  int64_t places_per_frame = 20;  // The highest possible NSD, which scales rewards to [0, 1].

  // Each learner's header says what these mean to it, and what it uses if they are absent.
  std::optional<double> learning_rate;
  std::optional<double> exploration;

  bool operator==(const LearnerSettings&) const = default;
};

// The feedback that a device gets for one frame.
struct FrameFeedback {
  bool played = false;  // False if the frame was skipped or the choice came late; ignore the rest.
  Outcome outcome = Outcome::kNoPacket;
  int nsd = 0;
};

// Not thread-safe: a learner keeps scratch space.
class Learner {
 public:
  virtual ~Learner() = default;

  virtual size_t state_size() const { return 0; }

  // Returns an error for a restored state that this learner could not have produced. The values are
  // finite.
  virtual Status CheckState(std::span<const double> /*state*/) const { return OkStatus(); }

  // Draws a level for each frame of the next round.
  virtual void Plan(std::span<const double> state, Random& random, std::span<uint8_t> levels) = 0;

  // Learns from a round played with `levels`, as if they were planned from this same state. They
  // were, unless FleetConfig::plans_ahead is set.
  virtual void Learn(std::span<double> /*state*/, std::span<const uint8_t> /*levels*/,
                     std::span<const FrameFeedback> /*feedback*/) {}
};

}  // namespace noma
