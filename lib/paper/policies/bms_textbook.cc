#include <algorithm>

#include "lib/paper/policies/bms.h"
#include "lib/paper/search/candidates.h"

namespace noma {
namespace {

class TextbookBms final : public Policy {
 public:
  explicit TextbookBms(const PolicySettings& settings) : settings_(settings) {}

  void Choose(const Contenders& contenders, Group& group) override {
    ListCandidates(contenders, candidates_);
    std::sort(candidates_.begin(), candidates_.end());
    Interference interference;
    for (const Candidate& candidate : candidates_) {
      if (!Fits(contenders, candidate.row, interference)) continue;
      group.push_back({candidate.row, contenders.power_dbm[candidate.row]});
      if (std::ssize(group) == settings_.max_group) break;
      interference.Add(ReceivedDb(contenders, group.back(), settings_.reference_power_dbm));
    }
    std::reverse(group.begin(), group.end());
  }

 private:
  PolicySettings settings_;
  std::vector<Candidate> candidates_;
};

}  // namespace

std::unique_ptr<Policy> MakeTextbookBms(const PolicySettings& settings) {
  return std::make_unique<TextbookBms>(settings);
}

}  // namespace noma
