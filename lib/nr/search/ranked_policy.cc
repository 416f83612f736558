#include "lib/nr/search/ranked_policy.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <vector>

#include "lib/nr/search/group_search.h"
#include "lib/nr/search/tune.h"

namespace noma {
namespace {

bool GoesBeforeRanks(const NrCandidate& candidate) {
  constexpr int kShortPacketBits = 4096;
  const bool is_remainder = candidate.head_granted_bits > 0 &&
                            candidate.bits == candidate.head_bits &&
                            candidate.bits + candidate.head_granted_bits <= kShortPacketBits;
  return !candidate.is_failing && (candidate.retransmission || is_remainder);
}

class RankedPolicy final : public NrPolicy {
 public:
  RankedPolicy(const CellConfig& config, Ranking ranking, Grouping grouping)
      : nr_(*config.nr),
        ranking_(ranking),
        max_group_(grouping == Grouping::kAlone ? 1 : config.max_group),
        search_(config, /*sets_powers=*/grouping == Grouping::kSetPowers) {}

  void Schedule(const NrSlot& slot, std::vector<NrAssignment>& assignments) override {
    Shortlist(slot);
    search_.StartSlot(slot, requests_, /*has_partners=*/max_group_ > 1);
    ResourceGrid grid(nr_);
    int grants_left = nr_.max_grants_per_slot.value_or(INT32_MAX);
    for (size_t next = 0; next < requests_.size() && grants_left > 0 && grid.free_area() > 0;
         ++next) {
      if (requests_[next].is_taken) continue;
      const Demand demand = DemandFrom(next, grants_left, grid.free_area());
      const bool all_fit_alone = demand.area <= grid.free_area();
      const SearchLimits limits{.max_group = all_fit_alone ? 1 : std::min(max_group_, grants_left),
                                .quota_per_claim = grid.free_area() / demand.claims,
                                .has_spare_area = all_fit_alone};
      const NomaGroup* const group = search_.BestGroup(static_cast<int>(next), grid, limits);
      if (group == nullptr) continue;
      const NrResource resource = grid.Take(group->shape);
      for (int order = 0; order < group->size; ++order) {
        const GroupMember& member = group->members[order];
        assignments.push_back({requests_[member.request].candidate, resource, order, member.mcs,
                               search_.PowerDbm(member)});
      }
      grants_left -= group->size;
    }
  }

 private:
  struct Demand {
    float area = 0;
    float claims = 0;
  };

  struct SortKey {
    bool goes_first;
    double rank;
    int candidate;
  };

  // Keeps the devices that could be served in this slot, and enough more to choose partners from.
  void Shortlist(const NrSlot& slot) {
    priorities_.assign(slot.candidates.size(), {});
    ranking_(slot, priorities_);
    order_.clear();
    for (int i = 0; i < std::ssize(slot.candidates); ++i) {
      order_.push_back({GoesBeforeRanks(slot.candidates[i]), priorities_[i].rank, i});
    }
    const int places = std::min(nr_.prbs * (nr_.half_slots ? 2 : 1) * max_group_,
                                nr_.max_grants_per_slot.value_or(INT32_MAX));
    const auto end = order_.begin() + std::min<size_t>(order_.size(), places + kPartnerPoolSize);
    const auto goes_before = [](const SortKey& a, const SortKey& b) {
      return std::tie(b.goes_first, b.rank, a.candidate) <
             std::tie(a.goes_first, a.rank, b.candidate);
    };
    std::nth_element(order_.begin(), end, order_.end(), goes_before);
    std::sort(order_.begin(), end, goes_before);

    requests_.clear();
    double top_share = 0;
    for (auto key = order_.begin(); key != end; ++key) {
      requests_.push_back(MakeRequest(slot, key->candidate, nr_));
      if (requests_.back().is_bulk)
        top_share = std::max(top_share, priorities_[key->candidate].share);
    }
    constexpr double kLeastShare = 1e-3;
    for (Request& request : requests_) {
      if (!request.is_bulk) continue;
      const double share = priorities_[request.candidate].share / top_share;
      request.claim *= static_cast<float>(std::max(share, kLeastShare));
    }
  }

  // Of the requests that the remaining grants could reach. Far beyond the free area, quotas are as
  // good as zero, so the sum stops there.
  Demand DemandFrom(size_t first, int grants, float free_area) const {
    Demand demand;
    for (size_t i = first; i < requests_.size() && grants > 0; ++i) {
      if (requests_[i].is_taken) continue;
      demand.area += requests_[i].area_alone;
      demand.claims += requests_[i].claim;
      --grants;
      if (demand.claims > 16 * free_area * requests_[first].claim) break;
    }
    return demand;
  }

  const NrConfig nr_;
  const Ranking ranking_;
  const int max_group_;
  GroupSearch search_;

  // Kept between slots for their capacity.
  std::vector<Priority> priorities_;
  std::vector<SortKey> order_;
  std::vector<Request> requests_;
};

}  // namespace

std::unique_ptr<NrPolicy> MakeRankedPolicy(const CellConfig& config, Ranking ranking,
                                           Grouping grouping) {
  return std::make_unique<RankedPolicy>(config, ranking, grouping);
}

}  // namespace noma
