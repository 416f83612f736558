// Which of the search's trials have lately won, for each kind of anchor.
//
// Anchors of like SNR and size are nearly always served best by the same two or three of the twenty
// or so trials. So most searches make only those, and now and then one makes all and votes.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lib/nr/policy.h"

namespace noma {

// One way to start a group. The search adds the partners.
class Trial {
 public:
  Trial() = default;
  // The anchor's rates are tried in up to 8 steps, from the highest down.
  Trial(GroupShape shape, int rate_step, bool has_usual_margins)
      : bits_(shape.index() << 4 | rate_step << 1 | (has_usual_margins ? 1 : 0)) {}

  GroupShape shape() const { return {(bits_ >> 5) + 1, (bits_ >> 4 & 1) != 0}; }
  int rate_step() const { return bits_ >> 1 & 7; }
  bool has_usual_margins() const { return (bits_ & 1) != 0; }
  bool operator==(const Trial&) const = default;

 private:
  uint16_t bits_ = 0;  // Packed, so that all records fit a core's cache.
};

class TrialRecord {
 public:
  // Counts one more anchor, and says whether it should make every trial.
  bool IsFullSearchDue();

  // For the winner of such a search.
  void Vote(Trial winner);

  std::span<const Trial> favourites() const { return {trials_.data(), favourites_}; }

 private:
  static constexpr int kTrialsKept = 4;

  std::array<Trial, kTrialsKept> trials_;  // By falling votes.
  std::array<uint8_t, kTrialsKept> votes_{};
  uint8_t favourites_ = 0;
  uint8_t searches_ = 0;
  uint8_t anchors_to_next_search_ = 0;
};

class TrialMemory {
 public:
  // Takes its memory at once, so that no slot allocates.
  explicit TrialMemory(bool is_used);

  // `congestion` is as in SearchLimits.
  TrialRecord& RecordFor(const NrCandidate& anchor, float congestion);

 private:
  std::vector<TrialRecord> records_;
};

}  // namespace noma
