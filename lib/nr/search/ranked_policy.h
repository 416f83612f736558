// The scheduling loop of all built-in NR policies, which differ only in how they rank the
// candidates and whether they form groups. It takes the candidates in order of rank, and gives each
// the best group that NrGroupSearch finds, until the PRBs or the grants run out. Retransmissions
// and the remainders of short packets come first, whatever their rank.
//
// Each device has a quota: a share of the free area, in proportion to its need. Area within the
// quotas of a group's members is treated as free of cost. So when PRBs are idle or grants are
// limited, a device is sent alone with enough PRBs for a safe MCS. As the backlog grows the quotas
// shrink, and groups are chosen for spectral efficiency alone.
//
// Example: A, B and C need 1, 2 and 3 PRBs when alone. With 12 PRBs free, their quotas are 2, 4 and
// 6, and each is sent alone. With 3 PRBs free they do not all fit, so A's quota is 0.5, and the
// search tries B and C as its partners.
#pragma once

#include <memory>

#include "lib/nr/search/request_queue.h"

namespace noma {

enum class Grouping {
  kAlone,      // One device in each group.
  kOwnPowers,  // Up to max_group, each at its own power.
  kSetPowers,  // Up to max_group, with power control.
};

std::unique_ptr<NrPolicy> MakeRankedPolicy(const CellConfig& config, Ranking ranking,
                                           Grouping grouping);

}  // namespace noma
