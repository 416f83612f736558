// The search behind bms-deadline, bms-fair and bms-power: a largest group, and among those one
// whose packets are least likely to get another chance.
//
// The size is exact. The preference is not always: to bound the time of a crowded slot, it is
// applied to the members of one largest group and two dozen of the most pressing other bids.
// O(devices + bids * max_group).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/paper/policy.h"
#include "lib/paper/search/bucket_sorter.h"
#include "lib/paper/search/largest_group.h"
#include "lib/paper/search/outlook.h"
#include "lib/paper/search/urgent_group.h"

namespace noma {

class BidSearch {
 public:
  BidSearch(const PolicySettings& settings, double power_step_db);

  // Lists the devices that would decode alone, with their row and max_load, and calls `complete`
  // with them to fill in the other columns. On a block that continues the last, it only strikes out
  // those that were granted. Call it for every block, since it also learns the channels.
  template <typename Complete>
  void OpenBids(const Contenders& contenders, Complete complete) {
    outlook_.Observe(contenders);
    if (contenders.continues_last_block) return StrikeOutGranted(contenders);
    ListBids(contenders);
    complete(bids_);
    SortBids(contenders);
  }

  // The rows of the open bids.
  std::span<const uint32_t> rows() const { return rows_; }

  // The members, last decoded first. They last until the next call. `handicaps` is empty, or
  // by row: each divides that device's urgency by its exponential.
  std::span<const Bid> Find(const Contenders& contenders, std::span<const float> handicaps = {});

 private:
  void ListBids(const Contenders& contenders);
  void SortBids(const Contenders& contenders);
  void StrikeOutGranted(const Contenders& contenders);
  float MinusLogUrgency(const Contenders& contenders, uint32_t row) const;
  void RankBids(const Contenders& contenders, size_t group_size);
  void ChooseFinalists(const Contenders& contenders, size_t count);

  std::span<const float> handicaps_;
  Outlook outlook_;
  BucketSorter sorter_;
  LargestGroup largest_group_;
  UrgentGroup urgent_group_;

  // Kept between slots for their capacity.
  Bids bids_;
  std::vector<uint32_t> order_;   // The open bids, in rising turn.
  std::vector<uint32_t> rows_;    // Their rows.
  std::vector<uint16_t> ranks_;   // By bid; the lowest are the most pressing.
  std::vector<uint32_t> chosen_;  // The finalists, by bid.
  std::vector<Bid> finalists_;
  std::vector<double> urgency_;  // Of each finalist.
  std::vector<Bid> members_;
};

}  // namespace noma
