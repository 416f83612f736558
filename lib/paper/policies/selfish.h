// A baseline with no coordination (the selfish remark of Mlika and Cherkaoui, 2021): every device
// that would decode alone transmits, whatever it does to the others.
//
// Of more than max_group such devices the weakest channels transmit, as in bms. The group holds
// only those that still meet the SINR rule. The rest interfere and try again later, but get no
// grant, so a grant's SINR and energy leave them out. O(devices * log(max_group)).
#pragma once

#include <memory>

#include "lib/paper/policy.h"

namespace noma {

std::unique_ptr<Policy> MakeSelfish(const PolicySettings& settings);

}  // namespace noma
