// A largest group under the paper's radio model: chosen powers, decoded in order of gain.
//
// Unlike bms it finds one for any mix of powers, so it is 2-competitive without conditions on them.
// Among largest groups it prefers the packets least likely to get another chance; see BidSearch.
// Equal gains are decoded in the order that fits most. O(devices + candidates * max_group).
#pragma once

#include <memory>

#include "lib/paper/search/bid_search.h"

namespace noma {

std::unique_ptr<Policy> MakeBmsDeadline(const PolicySettings& settings);

// Its steps before and after BidSearch::Find, which bms-fair shares.
void OpenBidsAtOwnPowers(const Contenders& contenders, double reference_power_dbm,
                         BidSearch& search);
void SetGroupAtOwnPowers(const Contenders& contenders, std::span<const Bid> members, Group& group);

}  // namespace noma
