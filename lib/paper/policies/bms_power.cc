#include "lib/paper/policies/bms_power.h"

#include <algorithm>

#include "lib/paper/search/bid_search.h"
#include "lib/radio/column_units.h"

namespace noma {
namespace {

class BmsPower final : public Policy {
 public:
  explicit BmsPower(const PolicySettings& settings)
      : grid_(settings.power_grid),
        reference_power_dbm_(settings.reference_power_dbm),
        least_power_db_(grid_.AtLeast(grid_.min_dbm) - reference_power_dbm_),
        search_(settings, grid_.step_db) {}

  void Choose(const Contenders& contenders, Group& group) override {
    search_.OpenBids(contenders, [&](Bids& bids) { Complete(contenders, bids); });
    double load = 1;
    for (const Bid& bid : search_.Find(contenders)) {
      const double received = bid.PowerOver(load, grid_.step_db);
      load += received;
      const auto power_dbm = static_cast<float>(
          grid_.AtLeast(reference_power_dbm_ + LinearToDb(received) - contenders.snr_db[bid.row]));
      group.push_back({bid.row, std::min(power_dbm, contenders.power_dbm[bid.row])});
    }
    std::reverse(group.begin(), group.end());
  }

 private:
  void Complete(const Contenders& contenders, Bids& bids) const {
    for (uint32_t i = 0; i < bids.size(); ++i) {
      bids.least_power[i] = contenders.snr_db[bids.row[i]] + least_power_db_;
      bids.target_sinr[i] = contenders.min_sinr_db[bids.row[i]];
    }
    ColumnDbToLinear(bids.least_power);
    ColumnDbToLinear(bids.target_sinr);
    for (uint32_t i = 0; i < bids.size(); ++i) {
      bids.turn[i] = bids.max_load[i] * (1 + bids.target_sinr[i]);  // The due date.
    }
    ColumnLinearToDb(bids.turn);
  }

  PowerGrid grid_;
  double reference_power_dbm_;
  double least_power_db_;  // Over the reference power.
  BidSearch search_;
};

}  // namespace

std::unique_ptr<Policy> MakeBmsPower(const PolicySettings& settings) {
  return std::make_unique<BmsPower>(settings);
}

}  // namespace noma
