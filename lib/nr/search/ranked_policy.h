// Every built-in NR policy ranks the waiting devices, and leaves the rest to this: it serves them
// in that order, each with the best group that NrGroupSearch finds, until the carrier or the grants
// run out. Retransmissions, and the remainders of short packets, go before all ranks.
//
// Each device has a quota: its part of the area that is still free, in proportion to what it needs.
// Area within a group's quotas costs nothing. So with idle PRBs, or with few grants, a device goes
// alone and takes a safe width, and as the backlog grows only efficiency counts.
#pragma once

#include <memory>

#include "lib/nr/search/request_queue.h"

namespace noma {

enum class Grouping {
  kAlone,      // One device a group.
  kOwnPowers,  // Up to max_group, each at its own power.
  kSetPowers,  // Up to max_group, with powers lowered to suit.
};

std::unique_ptr<NrPolicy> MakeRankedPolicy(const CellConfig& config, Ranking ranking,
                                           Grouping grouping);

}  // namespace noma
