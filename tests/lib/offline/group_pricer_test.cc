#include "lib/offline/group_pricer.h"

#include <map>

#include "tests/lib/offline/small_frames.h"

namespace noma {
namespace {

std::map<Members, double> ProfitOfEveryGroup(const ResourceBlock& block, int max_group,
                                             const std::vector<double>& profit) {
  std::map<Members, double> groups;
  for (unsigned set = 0; set < 1U << block.candidates.size(); ++set) {
    Members members;
    double sum = 0;
    for (int i = 0; i < std::ssize(block.candidates); ++i) {
      if ((set >> i & 1) == 0) continue;
      members.push_back(i);
      sum += profit[block.candidates[i].packet];
    }
    if (std::ssize(members) <= max_group && block.Decodes(members)) groups[members] = sum;
  }
  return groups;
}

TEST(GroupPricer, FindsTheBestAndTheNearlyBestGroups) {
  GroupPricer pricer;
  for (int seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const FrameProblem problem = RandomFrameProblem(random, 11, 1, random.Between(1, 5));
    std::vector<double> profit(problem.packets.size());
    for (double& value : profit) value = random.Between(0, 8) / 8.0;  // Sums are exact.
    const auto groups = ProfitOfEveryGroup(problem.blocks[0], problem.max_group, profit);
    double best = 0;
    for (const auto& [members, sum] : groups) best = std::max(best, sum);

    ASSERT_TRUE(pricer.Prepare(problem.blocks[0], problem.max_group, profit));
    ASSERT_EQ(pricer.best_profit(), best) << "seed " << seed;
    ASSERT_EQ(groups.at(pricer.BestGroup()), best) << "seed " << seed;

    std::vector<Members> expected;
    for (const auto& [members, sum] : groups) {
      if (sum >= best - 0.5) expected.push_back(members);
    }
    std::vector<Members> visited;
    ASSERT_TRUE(pricer.ForEachGroup(best - 0.5, [&](const Members& members) {
      visited.push_back(members);
      return true;
    }));
    ASSERT_EQ(visited, expected) << "seed " << seed;
  }
}

}  // namespace
}  // namespace noma
