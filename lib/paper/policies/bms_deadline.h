// A largest group under the paper's radio model: chosen powers, decoded in order of gain.
//
// Unlike bms it finds one for any mix of powers, so it is 2-competitive whatever the powers. Among
// the largest groups it prefers the most urgent packets; see PaperGroupSearch. Devices with equal
// gains are decoded in the order that lets most of them fit. O(devices + candidates * max_group).
//
// Example: A has the weakest channel but a high power, and is received at 40 times the noise. B and
// C are received at 5 and 20, and each needs an SINR of 3. bms takes A, after which no other fits.
// This policy serves C and B, since 20 >= 3 × (1 + 5).
#pragma once

#include <memory>

#include "lib/paper/search/group_search.h"

namespace noma {

std::unique_ptr<Policy> MakeBmsDeadline(const PolicySettings& settings);

// Its steps before and after PaperGroupSearch::Find, which bms-fair shares.
void SetCandidatesAtOwnPowers(const Contenders& contenders, double reference_power_dbm,
                              PaperGroupSearch& search);
void SetGroupAtOwnPowers(const Contenders& contenders, std::span<const LinkBudget> members,
                         Group& group);

}  // namespace noma
