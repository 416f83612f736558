#pragma once

#include <functional>
#include <utility>

#include "lib/base/check.h"
#include "lib/cell/messages.h"

namespace noma {

struct RoundScore {
  FrameNumber round = 0;
  int frames = 0;
  int64_t nsd = 0;
  int64_t packets = 0;
};

// Sums frame results by round. A round that has no result is not reported.
class RoundAccumulator {
 public:
  using OnRound = std::function<void(const RoundScore&)>;

  RoundAccumulator(FrameNumber frames_per_round, OnRound on_round)
      : frames_per_round_(frames_per_round), on_round_(std::move(on_round)) {
    NOMA_DCHECK(frames_per_round > 0);
  }

  void Add(const FrameResult& result) {
    if (result.frame / frames_per_round_ != round_.round) Flush();
    round_.round = result.frame / frames_per_round_;
    ++round_.frames;
    round_.nsd += result.nsd;
    round_.packets += result.packets_offered;
    if ((result.frame + 1) % frames_per_round_ == 0) Flush();
  }

  // Reports the present round, even if it is incomplete.
  void Flush() {
    if (round_.frames > 0) on_round_(std::exchange(round_, {}));
  }

 private:
  FrameNumber frames_per_round_;
  OnRound on_round_;
  RoundScore round_;
};

}  // namespace noma
