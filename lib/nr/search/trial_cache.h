// Remembers which trials recently gave the best group, for each class of anchor.
//
// For anchors of similar SNR and packet size, the best of the twenty or so trials is nearly always
// one of the same two or three. So most searches run only those. An occasional full search runs all
// trials and updates the record.
//
// Example: A, B and C are the first anchors of their class, so each gets a full search. If the same
// trial is best for all three, the next anchor of the class runs only that trial.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lib/nr/search/trials.h"

namespace noma {

class TrialRecord {
 public:
  // Counts one more anchor, and returns whether it should get a full search.
  bool IsFullSearchDue();

  // Records the best trial of a full search.
  void RecordBest(Trial best);

  std::span<const Trial> likely_best() const { return {trials_.data(), likely_count_}; }

 private:
  static constexpr int kTrialsKept = 4;

  std::array<Trial, kTrialsKept> trials_;  // By falling score.
  std::array<uint8_t, kTrialsKept> scores_{};
  uint8_t likely_count_ = 0;
  uint8_t searches_ = 0;
  uint8_t anchors_to_next_search_ = 0;
};

class TrialCache {
 public:
  // Allocates all records at once, so that no slot allocates.
  explicit TrialCache(bool is_used);

  // `congestion` is as in SearchLimits.
  TrialRecord& RecordFor(const NrCandidate& anchor, float congestion);

 private:
  std::vector<TrialRecord> records_;
};

}  // namespace noma
