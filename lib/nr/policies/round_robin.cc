#include "lib/nr/policies/round_robin.h"

#include "lib/nr/search/ranked_policy.h"

namespace noma {
namespace {

void RankByTimeUnserved(const NrSlot& slot, std::span<Priority> priorities) {
  for (size_t i = 0; i < priorities.size(); ++i) {
    const NrCandidate& candidate = slot.candidates[i];
    priorities[i] = {.rank = double{candidate.weight} * candidate.idle_slots,
                     .share = candidate.weight};
  }
}

}  // namespace

std::unique_ptr<NrPolicy> MakeRoundRobin(const CellConfig& config) {
  return MakeRankedPolicy(config, RankByTimeUnserved, Grouping::kAlone);
}

}  // namespace noma
