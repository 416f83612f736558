#include "lib/paper/policies/bms_power.h"

#include <algorithm>

#include "lib/paper/search/group_search.h"
#include "lib/radio/column_units.h"

namespace noma {
namespace {

class BmsPower final : public Policy {
 public:
  explicit BmsPower(const PolicySettings& settings)
      : grid_(settings.power_grid),
        reference_power_dbm_(settings.reference_power_dbm),
        min_power_db_(grid_.AtLeast(grid_.min_dbm) - reference_power_dbm_),
        search_(settings, grid_.step_db) {}

  void Choose(const Contenders& contenders, Group& group) override {
    search_.SetCandidates(contenders,
                          [&](LinkBudgets& candidates) { Complete(contenders, candidates); });
    double interference = 1;
    for (const LinkBudget& candidate : search_.Find(contenders)) {
      const double received = candidate.RequiredPower(interference, grid_.step_db);
      interference += received;
      const auto power_dbm = static_cast<float>(grid_.AtLeast(
          reference_power_dbm_ + LinearToDb(received) - contenders.snr_db[candidate.row]));
      group.push_back({candidate.row, std::min(power_dbm, contenders.power_dbm[candidate.row])});
    }
    std::reverse(group.begin(), group.end());
  }

 private:
  void Complete(const Contenders& contenders, LinkBudgets& candidates) const {
    for (uint32_t i = 0; i < candidates.size(); ++i) {
      candidates.min_power[i] = contenders.snr_db[candidates.row[i]] + min_power_db_;
      candidates.target_sinr[i] = contenders.min_sinr_db[candidates.row[i]];
    }
    ColumnDbToLinear(candidates.min_power);
    ColumnDbToLinear(candidates.target_sinr);
    for (uint32_t i = 0; i < candidates.size(); ++i) {
      candidates.order_key[i] =
          candidates.max_interference[i] * (1 + candidates.target_sinr[i]);  // The due date.
    }
    ColumnLinearToDb(candidates.order_key);
  }

  PowerGrid grid_;
  double reference_power_dbm_;
  double min_power_db_;  // Relative to the reference power.
  PaperGroupSearch search_;
};

}  // namespace

std::unique_ptr<Policy> MakeBmsPower(const PolicySettings& settings) {
  return std::make_unique<BmsPower>(settings);
}

}  // namespace noma
