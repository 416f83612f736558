#pragma once

#include <vector>

#include "lib/simulation/paper_scenario.h"

namespace noma {

// An endless run of reports, made in advance so that making them is not measured. It cycles through
// enough frames that a branch predictor cannot learn them.
class Workload {
 public:
  // With `shuffle`, each report lists the devices in another order.
  Workload(const Scenario& scenario, bool shuffle);

  // Copies report number `index` of the run. Thread-safe.
  void Get(int64_t index, SlotReport& report) const;

 private:
  int slots_;
  std::vector<SlotReport> pool_;
};

}  // namespace noma
