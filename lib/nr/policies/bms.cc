#include "lib/nr/policies/bms.h"

#include "lib/nr/policies/earliest_deadline.h"

namespace noma {

std::unique_ptr<NrPolicy> MakeNrBms(const CellConfig& config) {
  return MakeRankedPolicy(config, RankByDeadline, Grouping::kOwnPowers);
}

}  // namespace noma
