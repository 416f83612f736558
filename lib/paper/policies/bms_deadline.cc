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
    OpenBidsAtOwnPowers(contenders, reference_power_dbm_, search_);
    SetGroupAtOwnPowers(contenders, search_.Find(contenders), group);
  }

 private:
  double reference_power_dbm_;
  BidSearch search_;
};

}  // namespace

void OpenBidsAtOwnPowers(const Contenders& contenders, double reference_power_dbm,
                         BidSearch& search) {
  search.OpenBids(contenders, [&](Bids& bids) {
    for (uint32_t i = 0; i < bids.size(); ++i) {
      const uint32_t row = bids.row[i];
      bids.least_power[i] =
          ReceivedDb(contenders, {row, contenders.power_dbm[row]}, reference_power_dbm);
      bids.turn[i] = contenders.snr_db[row];
    }
    ColumnDbToLinear(bids.least_power);
  });
}

void SetGroupAtOwnPowers(const Contenders& contenders, std::span<const Bid> members, Group& group) {
  for (const Bid& bid : members) group.push_back({bid.row, contenders.power_dbm[bid.row]});
  std::reverse(group.begin(), group.end());
}

std::unique_ptr<Policy> MakeBmsDeadline(const PolicySettings& settings) {
  return std::make_unique<BmsDeadline>(settings);
}

}  // namespace noma
