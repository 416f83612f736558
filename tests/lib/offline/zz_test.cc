#include "lib/offline/zz.h"

#include <algorithm>

#include "tests/lib/offline/small_frames.h"

namespace noma {
namespace {

struct GraphNode {
  int block = 0;
  Members members;
  std::vector<int> packets;
};

bool AreAdjacent(const GraphNode& a, const GraphNode& b) {
  if (a.block == b.block) return a.members != b.members;
  return std::find_first_of(a.packets.begin(), a.packets.end(), b.packets.begin(),
                            b.packets.end()) != a.packets.end();
}

// The greedy rule on the graph itself, with its twins and its edges.
Assignment ZzOnTheGraph(const FrameProblem& problem) {
  std::vector<GraphNode> nodes;
  for (int index = 0; index < std::ssize(problem.blocks); ++index) {
    const std::vector<BlockCandidate>& all = problem.blocks[index].candidates;
    for (int a = 0; a < std::ssize(all); ++a) {
      nodes.push_back({index, {a}, {all[a].packet}});
      for (int b = a + 1; b < std::ssize(all); ++b) {
        const GraphNode pair{index, {a, b}, {all[a].packet, all[b].packet}};
        if (problem.blocks[index].Decodes(pair.members)) nodes.insert(nodes.end(), 2, pair);
      }
    }
  }
  std::vector<std::pair<double, size_t>> ranking;
  for (size_t i = 0; i < nodes.size(); ++i) {
    const auto degree = std::count_if(nodes.begin(), nodes.end(), [&](const GraphNode& other) {
      return AreAdjacent(nodes[i], other);
    });
    ranking.emplace_back((degree + 1.0) / nodes[i].members.size(), i);
  }
  std::sort(ranking.begin(), ranking.end());
  std::vector<GraphNode> taken;
  Assignment assignment(problem.blocks.size());
  for (const auto& rank : ranking) {
    const GraphNode& node = nodes[rank.second];
    const auto conflicts = [&](const GraphNode& other) { return AreAdjacent(node, other); };
    if (std::any_of(taken.begin(), taken.end(), conflicts)) continue;
    taken.push_back(node);
    assignment[node.block] = node.members;
  }
  return assignment;
}

TEST(Zz, CountsDegreesAsTheGraphHasThem) {
  for (int seed = 0; seed < 100; ++seed) {
    Random random(seed);
    const FrameProblem problem = RandomFrameProblem(random, 7, 4, 2);
    ASSERT_EQ(Must(SolveZz(problem)), ZzOnTheGraph(problem)) << "seed " << seed;
  }
}

TEST(Zz, LooksAheadWhereBmsCannot) {
  const std::vector<SlotReport> reports = SmallFrame({{1, {1, 1}}, {1, {1, 0}}});
  EXPECT_EQ(ScheduleOffline("zz", SmallCell(2, 2), reports).result.nsd, 2);
}

TEST(Zz, RefusesAFrameWithTooManyPairs) {
  const FrameProblem problem{.blocks = {{.candidates = std::vector<BlockCandidate>(10'000)}}};
  EXPECT_THAT(SolveZz(problem), FailsWith(StatusCode::kResourceExhausted, "has 49995000"));
}

}  // namespace
}  // namespace noma
