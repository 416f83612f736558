#include "lib/nr/policies/round_robin.h"

#include "lib/nr/policies/proportional_fair.h"

namespace noma {
namespace {

void RankByTimeUnserved(const NrSlot& slot, std::span<Priority> priorities) {
  // Sets each deficit, which divides the PRBs when all devices are served in every slot.
  RankProportionalFair(slot, priorities);
  for (size_t i = 0; i < priorities.size(); ++i) {
    const NrCandidate& candidate = slot.candidates[i];
    priorities[i].rank = candidate.weight * static_cast<float>(candidate.idle_slots);
  }
}

}  // namespace

std::unique_ptr<NrPolicy> MakeRoundRobin(const CellConfig& config) {
  return MakeRankedPolicy(config, RankByTimeUnserved, Grouping::kAlone);
}

}  // namespace noma
