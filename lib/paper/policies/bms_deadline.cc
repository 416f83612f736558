#include "lib/paper/policies/bms_deadline.h"

#include <algorithm>

#include "lib/radio/column_units.h"

namespace noma {
namespace {

class BmsDeadline final : public Policy {
 public:
  explicit BmsDeadline(const PolicySettings& settings)
      : reference_power_dbm_(settings.reference_power_dbm),
        search_(settings, /*power_step_db=*/0) {}

  void Choose(const Contenders& contenders, Group& group) override {
    SetCandidatesAtOwnPowers(contenders, reference_power_dbm_, search_);
    SetGroupAtOwnPowers(contenders, search_.Find(contenders), group);
  }

 private:
  double reference_power_dbm_;
  PaperGroupSearch search_;
};

}  // namespace

void SetCandidatesAtOwnPowers(const Contenders& contenders, double reference_power_dbm,
                              PaperGroupSearch& search) {
  search.SetCandidates(contenders, [&](LinkBudgets& candidates) {
    for (uint32_t i = 0; i < candidates.size(); ++i) {
      const uint32_t row = candidates.row[i];
      candidates.min_power[i] =
          ReceivedDb(contenders, {row, contenders.power_dbm[row]}, reference_power_dbm);
      candidates.order_key[i] = contenders.snr_db[row];
    }
    ColumnDbToLinear(candidates.min_power);
  });
}

void SetGroupAtOwnPowers(const Contenders& contenders, std::span<const LinkBudget> members,
                         Group& group) {
  for (const LinkBudget& candidate : members)
    group.push_back({candidate.row, contenders.power_dbm[candidate.row]});
  std::reverse(group.begin(), group.end());
}

std::unique_ptr<Policy> MakeBmsDeadline(const PolicySettings& settings) {
  return std::make_unique<BmsDeadline>(settings);
}

}  // namespace noma
