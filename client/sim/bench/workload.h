#pragma once

#include <vector>

#include "lib/simulation/paper_scenario.h"

namespace noma {

// An endless sequence of reports, generated before the timing starts. It cycles through
// enough frames that a branch predictor cannot learn them.
class Workload {
 public:
  // With `shuffle`, each report lists the devices in another order.
  Workload(const Scenario& scenario, bool shuffle);

  // Copies report number `index` of the sequence. Thread-safe.
  void Get(int64_t index, SlotReport& report) const;

 private:
  int slots_;
  std::vector<SlotReport> pool_;
};

}  // namespace noma
