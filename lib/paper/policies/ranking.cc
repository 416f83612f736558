#include "lib/paper/policies/ranking.h"

#include "lib/base/random.h"
#include "lib/paper/search/candidates.h"

namespace noma {
namespace {

// A separate random stream, so that the ranks are independent of a scenario with the same seed.
constexpr uint64_t kRankingStream = UINT64_MAX - 1;

class RankingPolicy final : public Policy {
 public:
  explicit RankingPolicy(uint64_t seed) : random_(Random(seed).Fork(kRankingStream)) {}

  void Choose(const Contenders& contenders, Group& group) override {
    const Random frame_random = random_.Fork(contenders.frame);
    uint64_t best_rank = 0;
    for (uint32_t row = 0; row < contenders.size(); ++row) {
      if (!Fits(contenders, row, Interference())) continue;
      // A bijection of the id, so ranks never tie.
      const uint64_t rank = frame_random.Fork(contenders.ids[row]).Bits();
      if (group.empty() || rank < best_rank) {
        group.assign(1, {row, contenders.power_dbm[row]});
        best_rank = rank;
      }
    }
  }

 private:
  Random random_;
};

}  // namespace

std::unique_ptr<Policy> MakeRanking(const PolicySettings& settings) {
  return std::make_unique<RankingPolicy>(settings.seed);
}

}  // namespace noma
