#include "lib/offline/frame_problem.h"

#include <algorithm>

#include "lib/base/check.h"

namespace noma {

bool ResourceBlock::Decodes(std::span<const int> members) const {
  NOMA_DCHECK(std::is_sorted(members.begin(), members.end()));
  double rise = 1;
  for (const int member : members) {
    if (rise > candidates[member].max_rise) return false;
    rise += candidates[member].received;
  }
  return true;
}

int CountServable(const FrameProblem& problem) {
  std::vector<bool> is_servable(problem.packets.size());
  for (const ResourceBlock& block : problem.blocks) {
    for (const BlockCandidate& candidate : block.candidates) {
      if (candidate.decodes_alone()) is_servable[candidate.packet] = true;
    }
  }
  return static_cast<int>(std::count(is_servable.begin(), is_servable.end(), true));
}

int CountServed(const Assignment& assignment) {
  size_t served = 0;
  for (const Members& members : assignment) served += members.size();
  return static_cast<int>(served);
}

FrameSchedule ScheduleOf(const FrameProblem& problem, const FrameSolution& solution) {
  NOMA_DCHECK(solution.assignment.size() == problem.blocks.size());
  FrameSchedule schedule{.upper_bound = solution.upper_bound};
  schedule.groups.resize(problem.blocks.size());
  for (size_t block = 0; block < problem.blocks.size(); ++block) {
    for (const int member : solution.assignment[block]) {
      const CandidatePacket& packet =
          problem.packets[problem.blocks[block].candidates[member].packet];
      schedule.groups[block].push_back({member, packet.power_dbm, packet.bits});
    }
  }
  return schedule;
}

Assignment Repaired(const FrameProblem& problem, std::vector<Members> groups) {
  NOMA_DCHECK(groups.size() <= problem.blocks.size());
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
