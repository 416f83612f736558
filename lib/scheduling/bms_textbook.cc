#include <algorithm>
#include <tuple>

#include "lib/radio/sinr.h"
#include "lib/scheduling/bms.h"

namespace noma {
namespace {

class TextbookBms final : public Policy {
 public:
  explicit TextbookBms(const PolicySettings& settings) : settings_(settings) {}

  void Choose(const Contenders& contenders, Group& group) override {
    Interference interference;
    candidates_.clear();
    for (uint32_t row = 0; row < contenders.size(); ++row) {
      if (contenders.headroom_db(row) >= interference.min_headroom_db()) {
        candidates_.push_back({contenders.snr_db[row], row, contenders.ids[row]});
      }
    }
    std::sort(candidates_.begin(), candidates_.end(), [](const Candidate& a, const Candidate& b) {
      return std::tie(a.snr_db, a.id) < std::tie(b.snr_db, b.id);
    });
    for (const Candidate& candidate : candidates_) {
      if (contenders.headroom_db(candidate.row) < interference.min_headroom_db()) continue;
      group.push_back({candidate.row, contenders.power_dbm[candidate.row]});
      if (std::ssize(group) == settings_.max_group) break;
      interference.Add(ReceivedDb(contenders, group.back(), settings_.reference_power_dbm));
    }
    std::reverse(group.begin(), group.end());
  }

 private:
  struct Candidate {
    float snr_db;
    uint32_t row;
    DeviceId id;
  };

  PolicySettings settings_;
  std::vector<Candidate> candidates_;
};

}  // namespace

std::unique_ptr<Policy> MakeTextbookBms(const PolicySettings& settings) {
  return std::make_unique<TextbookBms>(settings);
}

}  // namespace noma
