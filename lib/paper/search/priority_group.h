// A group by priority: each device in turn joins if the whole group still decodes, at the devices'
// own powers and with the strongest channel decoded first. With the weakest channel as the highest
// priority this is `bms`.
//
// Example: all need an SINR of 3, and A, B and C are received at 10, 20 and 40, in that order of
// priority. B cannot join A, since 20 / (1 + 10) < 3. C can, since 40 / 11 > 3. With B first, A
// cannot join for the same reason, nor can C (40 / 21), and B goes alone.
//
// O(devices * max_group).
#pragma once

#include <span>

#include "lib/paper/policy.h"

namespace noma {

// `rows` is in falling priority, and has no row twice. `group` must be empty.
void GroupByPriority(const Contenders& contenders, const PolicySettings& settings,
                     std::span<const uint32_t> rows, Group& group);

}  // namespace noma
