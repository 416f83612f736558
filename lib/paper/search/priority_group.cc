#include "lib/paper/search/priority_group.h"

#include <algorithm>

#include "lib/base/check.h"
#include "lib/paper/search/candidates.h"

namespace noma {
namespace {

bool AllDecode(const Contenders& contenders, const Group& group, double reference_power_dbm) {
  Interference interference;
  for (size_t i = group.size(); i-- > 0;) {
    const auto& member = group[i];
    if (!Fits(contenders, member.row, interference)) return false;
    interference.Add(ReceivedDb(contenders, member, reference_power_dbm));
  }
  return true;
}

}  // namespace

void GroupByPriority(const Contenders& contenders, const PolicySettings& settings,
                     std::span<const uint32_t> rows, Group& group) {
  NOMA_DCHECK(group.empty());
  for (const uint32_t row : rows) {
    if (std::ssize(group) == settings.max_group) return;
    const auto first_weaker = std::ranges::find_if(group, [&](const Member& member) {
      return CandidateAt(contenders, member.row) < CandidateAt(contenders, row);
    });
    const auto added = group.insert(first_weaker, {row, contenders.power_dbm[row]});
    if (!AllDecode(contenders, group, settings.reference_power_dbm)) group.erase(added);
  }
}

}  // namespace noma
