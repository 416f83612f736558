// A baseline with no coordination (the selfish remark of Mlika and Cherkaoui, 2021): every device
// that would decode alone transmits, regardless of the interference that it causes.
//
// If there are more than max_group such devices, those with the weakest channels transmit, as in
// bms. The group contains only the ones that meet the SINR rule. The others interfere and retry
// later. They get no grant, so the reported SINRs and energy exclude them. O(devices *
// log(max_group)).
//
// Example: A, B and C are received at 4, 8 and 20 times the noise, each needs an SINR of 3, and
// max_group is 3. All transmit, with SINRs of 4, 8 / 5 and 20 / 13, so only A is served.
#pragma once

#include <memory>

#include "lib/paper/policy.h"

namespace noma {

std::unique_ptr<Policy> MakeSelfish(const PolicySettings& settings);

}  // namespace noma
