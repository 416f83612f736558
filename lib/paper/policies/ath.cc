#include "lib/paper/policies/ath.h"

#include <algorithm>

#include "lib/paper/search/candidates.h"

namespace noma {
namespace {

class Ath final : public Policy {
 public:
  explicit Ath(const PolicySettings& settings) : settings_(settings) {
    decodable_.reserve(settings.max_group);
  }

  void Choose(const Contenders& contenders, Group& group) override {
    SortStrongestFirst(contenders);
    const int clusters = (std::ssize(by_gain_) + settings_.max_group - 1) / settings_.max_group;
    for (int cluster = 0; cluster < clusters; ++cluster) {
      FindDecodable(contenders, cluster, clusters);
      if (decodable_.size() > group.size()) group.assign(decodable_.rbegin(), decodable_.rend());
    }
  }

 private:
  void SortStrongestFirst(const Contenders& contenders) {
    by_gain_.clear();
    by_gain_.reserve(contenders.size());
    for (uint32_t row = 0; row < contenders.size(); ++row) {
      if (contenders.snr_db[row] > -kInfinity) by_gain_.push_back(CandidateAt(contenders, row));
    }
    std::sort(by_gain_.rbegin(), by_gain_.rend());
  }

  // Weakest first.
  void FindDecodable(const Contenders& contenders, int cluster, int clusters) {
    decodable_.clear();
    Interference interference;
    for (int place = settings_.max_group - 1; place >= 0; --place) {
      const size_t rank = place * clusters + cluster;
      if (rank >= by_gain_.size()) continue;
      const uint32_t row = by_gain_[rank].row;
      if (!Fits(contenders, row, interference)) continue;
      decodable_.push_back({row, contenders.power_dbm[row]});
      interference.Add(ReceivedDb(contenders, decodable_.back(), settings_.reference_power_dbm));
    }
  }

  PolicySettings settings_;
  std::vector<Candidate> by_gain_;
  std::vector<Member> decodable_;
};

}  // namespace

std::unique_ptr<Policy> MakeAth(const PolicySettings& settings) {
  return std::make_unique<Ath>(settings);
}

}  // namespace noma
