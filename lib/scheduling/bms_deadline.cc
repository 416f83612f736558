#include "lib/scheduling/bms_deadline.h"

#include <algorithm>

#include "lib/radio/column_units.h"
#include "lib/scheduling/bid_search.h"

namespace noma {
namespace {

class BmsDeadline final : public Policy {
 public:
  explicit BmsDeadline(const PolicySettings& settings)
      : reference_power_dbm_(settings.reference_power_dbm),
        search_(settings, /*power_step_db=*/0) {}

  void Choose(const Contenders& contenders, Group& group) override {
    const auto member_of = [&](uint32_t row) { return Member{row, contenders.power_dbm[row]}; };
    Bids& bids = search_.OpenBids(contenders);
    for (uint32_t i = 0; i < bids.size(); ++i) {
      bids.least_power[i] = ReceivedDb(contenders, member_of(bids.row[i]), reference_power_dbm_);
      bids.turn[i] = contenders.snr_db[bids.row[i]];
    }
    ColumnDbToLinear(bids.least_power);

    for (const Bid& bid : search_.Find(contenders)) group.push_back(member_of(bid.row));
    std::reverse(group.begin(), group.end());
  }

 private:
  double reference_power_dbm_;
  BidSearch search_;
};

}  // namespace

std::unique_ptr<Policy> MakeBmsDeadline(const PolicySettings& settings) {
  return std::make_unique<BmsDeadline>(settings);
}

}  // namespace noma
