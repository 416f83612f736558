#pragma once

#include <cstdint>
#include <vector>

namespace noma {

using Plan = std::vector<uint8_t>;

// Every way to spend at most `battery` levels over `frames`, found without the graph.
inline std::vector<Plan> AllPlans(int frames, int battery) {
  if (frames == 0) return {Plan()};
  std::vector<Plan> plans;
  for (int level = 0; level <= battery; ++level) {
    for (Plan& plan : AllPlans(frames - 1, battery - level)) {
      plan.push_back(level);
      plans.push_back(plan);
    }
  }
  return plans;
}

}  // namespace noma
