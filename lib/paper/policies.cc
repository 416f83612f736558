#include "lib/paper/policies.h"

#include <array>

#include "lib/base/setting.h"
#include "lib/base/text.h"
#include "lib/paper/policies/ath.h"
#include "lib/paper/policies/bms.h"
#include "lib/paper/policies/bms_deadline.h"
#include "lib/paper/policies/bms_fair.h"
#include "lib/paper/policies/bms_power.h"
#include "lib/paper/policies/ranking.h"
#include "lib/paper/policies/selfish.h"

namespace noma {
namespace {

constexpr std::array kPolicies = {
    PolicyInfo{"bms", "the paper's greedy group, weakest channel first", MakeBms},
    PolicyInfo{.name = "ranking",
               .summary = "one device a block, by a random priority",
               .make = MakeRanking,
               .only_max_group = 1},
    PolicyInfo{"selfish", "every device that would decode alone transmits", MakeSelfish},
    PolicyInfo{"ath", "the best of fixed clusters of strong and weak channels", MakeAth},
    PolicyInfo{"bms-deadline", "a largest group for any powers, urgent packets first",
               MakeBmsDeadline},
    PolicyInfo{.name = "bms-power",
               .summary = "as bms-deadline, but also sets powers and the decoding order",
               .make = MakeBmsPower,
               .sets_powers = true},
    PolicyInfo{.name = "bms-fair",
               .summary = "a largest group for any powers, the least served devices first",
               .make = MakeBmsFair,
               .remembers_frames = true},
};

}  // namespace

std::span<const PolicyInfo> Policies() { return kPolicies; }

StatusOr<const PolicyInfo*> FindPolicy(std::string_view name, int max_group) {
  if (const PolicyInfo* const policy = FindByName(kPolicies, name)) {
    if (policy->only_max_group != 0 && policy->only_max_group != max_group) {
      return Invalid("policy {} is defined only for max_group = {}, and max_group is {}", name,
                     policy->only_max_group, max_group);
    }
    return policy;
  }
  if (name == "opt" || name == "opt-split" || name == "zz") {
    return Invalid(
        "policy {} is offline: it needs a whole frame in advance, so it cannot run in a live cell",
        name);
  }
  return Invalid("policy is {}; the online policies are {}{}", Quoted(name), NamesIn(kPolicies),
                 DidYouMeanOneOf(name, kPolicies));
}

}  // namespace noma
