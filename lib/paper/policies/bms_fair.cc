#include "lib/paper/policies/bms_fair.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "lib/paper/policies/bms_deadline.h"

namespace noma {
namespace {

class BmsFair final : public Policy {
 public:
  explicit BmsFair(const PolicySettings& settings)
      : reference_power_dbm_(settings.reference_power_dbm),
        search_(settings, /*power_step_db=*/0) {}

  void Choose(const Contenders& contenders, Group& group) override {
    recent_grants_.resize(contenders.size());
    penalties_.resize(contenders.size());
    if (std::exchange(frame_, contenders.frame) != contenders.frame) DecayCounts();

    SetCandidatesAtOwnPowers(contenders, reference_power_dbm_, search_);
    float fewest = kInfinity;
    for (const uint32_t row : search_.rows()) fewest = std::min(fewest, recent_grants_[row]);
    // The scale makes one extra grant count for more than a slot or two of deadline, but for less
    // than a packet's last opportunity. The logarithm keeps the urgencies of heavily served devices
    // distinguishable.
    for (const uint32_t row : search_.rows()) {
      penalties_[row] = static_cast<float>(2 * Log(1 + (recent_grants_[row] - fewest) / 4));
    }
    SetGroupAtOwnPowers(contenders, search_.Find(contenders, penalties_), group);
    for (const Member& member : group) ++recent_grants_[member.row];
  }

 private:
  void DecayCounts() {
    constexpr float kKeptPerFrame = 0.99F;
    constexpr float kNegligible = 1e-6F;  // Arithmetic on subnormal numbers is slow.
    for (float& grants : recent_grants_) grants = grants < kNegligible ? 0 : grants * kKeptPerFrame;
  }

  double reference_power_dbm_;
  PaperGroupSearch search_;
  FrameNumber frame_ = 0;
  std::vector<float> recent_grants_;  // By row.
  std::vector<float> penalties_;
};

}  // namespace

std::unique_ptr<Policy> MakeBmsFair(const PolicySettings& settings) {
  return std::make_unique<BmsFair>(settings);
}

}  // namespace noma
