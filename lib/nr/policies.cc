#include "lib/nr/policies.h"

#include <array>

#include "lib/base/setting.h"
#include "lib/base/text.h"
#include "lib/nr/policies/bms.h"
#include "lib/nr/policies/bms_power.h"
#include "lib/nr/policies/earliest_deadline.h"
#include "lib/nr/policies/proportional_fair.h"
#include "lib/nr/policies/round_robin.h"

namespace noma {
namespace {

constexpr std::array kNrPolicies = {
    NrPolicyInfo{"round-robin", "one device a group, the longest unserved first", MakeRoundRobin},
    NrPolicyInfo{"proportional-fair", "one device a group, by rate over recent throughput",
                 MakeProportionalFair},
    NrPolicyInfo{"earliest-deadline", "one device a group, the most urgent first",
                 MakeEarliestDeadline},
    NrPolicyInfo{"bms", "NOMA groups at the devices' own powers", MakeNrBms},
    NrPolicyInfo{"bms-power", "NOMA groups, and the power of each member", MakeNrBmsPower},
};

}  // namespace

std::span<const NrPolicyInfo> NrPolicies() { return kNrPolicies; }

StatusOr<const NrPolicyInfo*> FindNrPolicy(std::string_view name) {
  if (const NrPolicyInfo* const policy = FindByName(kNrPolicies, name)) return policy;
  return Invalid("policy is {}; an NR cell has {}{}", Quoted(name), NamesIn(kNrPolicies),
                 DidYouMeanOneOf(name, kNrPolicies));
}

}  // namespace noma
