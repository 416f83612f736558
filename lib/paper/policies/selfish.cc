#include "lib/paper/policies/selfish.h"

#include <algorithm>

#include "lib/paper/search/candidates.h"

namespace noma {
namespace {

class Selfish final : public Policy {
 public:
  explicit Selfish(const PolicySettings& settings) : settings_(settings) {}

  void Choose(const Contenders& contenders, Group& group) override {
    ListCandidates(contenders, candidates_);
    const size_t senders = std::min<size_t>(candidates_.size(), settings_.max_group);
    std::partial_sort(candidates_.begin(), candidates_.begin() + senders, candidates_.end());
    Interference interference;
    for (const Candidate& sender : std::span(candidates_).first(senders)) {
      const Member member{sender.row, contenders.power_dbm[sender.row]};
      if (Fits(contenders, sender.row, interference)) group.push_back(member);
      interference.Add(ReceivedDb(contenders, member, settings_.reference_power_dbm));
    }
    std::reverse(group.begin(), group.end());
  }

 private:
  PolicySettings settings_;
  std::vector<Candidate> candidates_;
};

}  // namespace

std::unique_ptr<Policy> MakeSelfish(const PolicySettings& settings) {
  return std::make_unique<Selfish>(settings);
}

}  // namespace noma
