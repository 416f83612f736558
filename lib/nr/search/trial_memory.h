// Which of the search's trials have lately won, for each kind of anchor.
//
// Anchors of like SNR and size are nearly always served best by the same two or three of the twenty
// or so trials. So most searches make only those, and now and then one makes all and votes.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lib/nr/search/trials.h"

namespace noma {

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
