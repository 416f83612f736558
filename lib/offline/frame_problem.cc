#include "lib/offline/frame_problem.h"

namespace noma {

bool ResourceBlock::Decodes(std::span<const int> members) const {
  double load = 1;
  for (const int member : members) {
    if (load > candidates[member].max_load) return false;
    load += candidates[member].received;
  }
  return true;
}

int CountServed(const Assignment& assignment) {
  size_t served = 0;
  for (const Members& members : assignment) served += members.size();
  return static_cast<int>(served);
}

Assignment Repaired(const FrameProblem& problem, std::vector<Members> groups) {
  std::vector<bool> is_served(problem.packets.size());
  const auto is_waiting = [&](int packet) { return !is_served[packet]; };
  const auto serve = [&](size_t block) {
    for (const int member : groups[block]) {
      is_served[problem.blocks[block].candidates[member].packet] = true;
    }
  };
  groups.resize(problem.blocks.size());
  for (size_t block = 0; block < groups.size(); ++block) {
    std::erase_if(groups[block], [&](int member) {
      return is_served[problem.blocks[block].candidates[member].packet];
    });
    serve(block);
  }
  for (size_t block = 0; block < groups.size(); ++block) {
    FillGroup(problem.blocks[block], problem.max_group, is_waiting, groups[block]);
    serve(block);
  }
  return groups;
}

}  // namespace noma
