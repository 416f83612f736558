#include "lib/nr/search/ranked_policy.h"

#include <algorithm>
#include <vector>

#include "lib/nr/search/group_search.h"

namespace noma {
namespace {

// The devices that could be served in one slot, and enough more to choose partners from.
int RequestsNeeded(const NrConfig& nr, int max_group) {
  const int places = nr.prbs * (nr.half_slots ? 2 : 1) * max_group;
  return std::min(places, nr.max_grants_per_slot.value_or(INT32_MAX)) + kPartnerPoolSize;
}

class RankedPolicy final : public NrPolicy {
 public:
  RankedPolicy(const CellConfig& config, Ranking ranking, Grouping grouping)
      : nr_(*config.nr),
        max_group_(grouping == Grouping::kAlone ? 1 : config.max_group),
        requests_(nr_, std::move(ranking), RequestsNeeded(nr_, max_group_)),
        search_(config, requests_, /*has_partners=*/max_group_ > 1,
                /*sets_powers=*/grouping == Grouping::kSetPowers) {}

  void Schedule(const NrSlot& slot, std::vector<NrAssignment>& assignments) override {
    requests_.StartSlot(slot);
    search_.StartSlot(slot);
    ResourceGrid grid(nr_);
    int grants_left = nr_.max_grants_per_slot.value_or(INT32_MAX);
    const float congestion = Congestion(requests_.DemandOf(grants_left));
    for (int next = 0; next < requests_.size() && grants_left > 0 && grid.free_area() > 0; ++next) {
      if (requests_[next].is_taken) continue;
      const RequestQueue::Demand demand = requests_.DemandOf(grants_left);
      const bool all_fit_alone = demand.area <= grid.free_area();
      const SearchLimits limits{
          .max_group = all_fit_alone ? 1 : std::min(max_group_, grants_left),
          .area_per_quota_weight =
              demand.is_truncated ? 0 : static_cast<float>(grid.free_area() / demand.quota_weights),
          .congestion = all_fit_alone ? 0 : congestion};
      const NomaGroup* const group = search_.BestGroup(next, grid, limits);
      if (group == nullptr) continue;
      const NrResource resource = grid.Take(group->shape);
      for (int order = 0; order < group->size; ++order) {
        const GroupMember& member = group->members[order];
        const auto candidate =
            static_cast<int>(requests_[member.request].candidate - slot.candidates.data());
        assignments.push_back({candidate, resource, order, member.mcs, search_.PowerDbm(member)});
      }
      grants_left -= group->size;
    }
  }

 private:
  // 0 if the waiting devices would fit one slot without grouping, rising to 1 at kCongestedSlots.
  float Congestion(const RequestQueue::Demand& demand) const {
    const auto slots = static_cast<float>(demand.area / nr_.prbs);
    return std::clamp((slots - 1) / (kCongestedSlots - 1), 0.0F, 1.0F);
  }

  const NrConfig nr_;
  const int max_group_;
  RequestQueue requests_;
  NrGroupSearch search_;
};

}  // namespace

std::unique_ptr<NrPolicy> MakeRankedPolicy(const CellConfig& config, Ranking ranking,
                                           Grouping grouping) {
  return std::make_unique<RankedPolicy>(config, std::move(ranking), grouping);
}

}  // namespace noma
