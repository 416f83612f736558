// The search used by bms-deadline, bms-fair and bms-power. It finds a largest group, and among the
// largest groups prefers the one with the most urgent packets.
//
// 1. BucketSorter puts the candidates in the order in which they may join.
// 2. LargestGroup finds one largest group. Its size is exact.
// 3. That group's members and the 24 most urgent other candidates form a shortlist.
// 4. UrgentGroup finds the most urgent group of the same size in the shortlist.
//
// The shortlist bounds the time of a crowded slot, so the urgency is not always the highest
// possible. O(devices + candidates * max_group).
//
// Example: A, B and C are received at 4, 5 and 20 times the noise, and each needs an SINR of 3.
// Step 2 finds {A, C}. If B's packet expires after this slot and A's later, step 4 returns {B, C}.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/paper/policy.h"
#include "lib/paper/search/bucket_sorter.h"
#include "lib/paper/search/largest_group.h"
#include "lib/paper/search/urgency_estimator.h"
#include "lib/paper/search/urgent_group.h"

namespace noma {

class PaperGroupSearch {
 public:
  PaperGroupSearch(const PolicySettings& settings, double power_step_db);

  // Lists the devices that would decode alone, sets their row and max_interference, and calls
  // `complete` to fill in the other columns. If contenders.continues_last_block is set, it only
  // removes those that were granted. Call it for every block, since it also updates the mean SNRs.
  template <typename Complete>
  void SetCandidates(const Contenders& contenders, Complete complete) {
    estimator_.Observe(contenders);
    if (contenders.continues_last_block) return RemoveGranted(contenders);
    ListLinkBudgets(contenders);
    complete(candidates_);
    SortCandidates(contenders);
  }

  // The rows of the current candidates.
  std::span<const uint32_t> rows() const { return rows_; }

  // The members, last decoded first, valid until the next call. `penalties` is empty or has a value
  // for each row, and multiplies that device's urgency by exp(-penalty).
  std::span<const LinkBudget> Find(const Contenders& contenders,
                                   std::span<const float> penalties = {});

 private:
  void ListLinkBudgets(const Contenders& contenders);
  void SortCandidates(const Contenders& contenders);
  void RemoveGranted(const Contenders& contenders);
  float MinusLogUrgency(const Contenders& contenders, uint32_t row) const;
  void RankCandidates(const Contenders& contenders, size_t group_size);
  void MakeShortlist(const Contenders& contenders, size_t count);

  std::span<const float> penalties_;
  UrgencyEstimator estimator_;
  BucketSorter sorter_;
  LargestGroup largest_group_;
  UrgentGroup urgent_group_;

  // Scratch space, reused to avoid allocation.
  LinkBudgets candidates_;
  std::vector<uint32_t> order_;              // Indices of the current candidates, by order_key.
  std::vector<uint32_t> rows_;               // Their rows.
  std::vector<uint16_t> ranks_;              // By candidate; the lowest is the most urgent.
  std::vector<uint32_t> shortlist_indices_;  // Indices into candidates_.
  std::vector<LinkBudget> shortlist_;
  std::vector<double> urgency_;  // For each entry of shortlist_.
  std::vector<LinkBudget> members_;
};

}  // namespace noma
