#include "lib/nr/search/ranked_policy.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <vector>

#include "lib/nr/search/group_search.h"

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
    const float congestion = Congestion(grants_left);
    for (size_t next = 0; next < requests_.size() && grants_left > 0 && grid.free_area() > 0;
         ++next) {
      if (requests_[next].is_taken) continue;
      if (requests_[next].is_bulk) WeighBulkClaims(slot, next);
      const Demand demand = DemandFrom(next, grants_left, grid.free_area());
      const bool all_fit_alone = demand.area <= grid.free_area();
      const SearchLimits limits{.max_group = all_fit_alone ? 1 : std::min(max_group_, grants_left),
                                .quota_per_claim = grid.free_area() / demand.claims,
                                .congestion = all_fit_alone ? 0 : congestion};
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
    float served_bits;  // Over its weight. It breaks ties, so that no id or row is favoured.
    int candidate;
  };

  // Keeps the devices that could be served in this slot, and enough more to choose partners from.
  void Shortlist(const NrSlot& slot) {
    priorities_.assign(slot.candidates.size(), {});
    ranking_(slot, priorities_);
    order_.clear();
    for (int i = 0; i < std::ssize(slot.candidates); ++i) {
      const NrCandidate& candidate = slot.candidates[i];
      order_.push_back({GoesBeforeRanks(candidate), priorities_[i].rank,
                        candidate.recent_bits / candidate.weight, i});
    }
    const int places = std::min(nr_.prbs * (nr_.half_slots ? 2 : 1) * max_group_,
                                nr_.max_grants_per_slot.value_or(INT32_MAX));
    const auto end = order_.begin() + std::min<size_t>(order_.size(), places + kPartnerPoolSize);
    const auto goes_before = [](const SortKey& a, const SortKey& b) {
      return std::tie(b.goes_first, b.rank, a.served_bits, a.candidate) <
             std::tie(a.goes_first, a.rank, b.served_bits, b.candidate);
    };
    std::nth_element(order_.begin(), end, order_.end(), goes_before);
    std::sort(order_.begin(), end, goes_before);

    requests_.clear();
    for (auto key = order_.begin(); key != end; ++key) {
      Request& request = requests_.emplace_back(MakeRequest(slot, key->candidate, nr_));
      request.shortfall = static_cast<float>(priorities_[key->candidate].shortfall);
    }
  }

  // Bulk requests claim area by their weights, and steeply by their shortfalls, relative to
  // `first`.
  void WeighBulkClaims(const NrSlot& slot, size_t first) {
    const Request& top = requests_[first];
    const float top_weight = slot.candidates[top.candidate].weight;
    for (Request& request : std::span(requests_).subspan(first)) {
      if (!request.is_bulk) continue;
      const float ratio = std::clamp(request.shortfall / top.shortfall, 0.25F, 2.0F);
      const float squared = ratio * ratio;
      request.claim = request.area_alone *
                      (slot.candidates[request.candidate].weight / top_weight) *
                      (squared * squared) * (squared * squared);
    }
  }

  // 0 while the waiting devices fit one slot alone, and 1 from a few slots on.
  float Congestion(int grants) const {
    constexpr float kCongestedSlots = 3;
    float area = 0;
    for (size_t i = 0; i < std::min<size_t>(requests_.size(), grants); ++i)
      area += requests_[i].area_alone;
    const float slots = area / static_cast<float>(nr_.prbs);
    return std::clamp((slots - 1) / (kCongestedSlots - 1), 0.0F, 1.0F);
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
  NrGroupSearch search_;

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
