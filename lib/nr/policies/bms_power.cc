#include "lib/nr/policies/bms_power.h"

#include "lib/nr/policies/earliest_deadline.h"

namespace noma {

std::unique_ptr<NrPolicy> MakeNrBmsPower(const CellConfig& config) {
  return MakeRankedPolicy(config, RankByDeadline, Grouping::kSetPowers);
}

}  // namespace noma
