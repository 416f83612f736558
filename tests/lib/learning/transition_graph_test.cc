#include "lib/learning/transition_graph.h"

#include <set>

#include <gtest/gtest.h>

#include "lib/learning/covering_paths.h"
#include "tests/lib/learning/all_plans.h"

namespace noma {
namespace {

TEST(TransitionGraph, HasTheSizeOfThePapersExample) {
  const TransitionGraph graph(3, 2);
  EXPECT_EQ(graph.edge_count(), 15);  // The paper draws 18, three of them into the sink.
  EXPECT_EQ(graph.PathCount(), 10);
}

TEST(TransitionGraph, CountsThePlans) {
  EXPECT_EQ(TransitionGraph(20, 3).PathCount(), AllPlans(20, 3).size());
  EXPECT_EQ(TransitionGraph(2, 7).PathCount(), AllPlans(2, 7).size());
}

TEST(TransitionGraph, NumbersItsEdgesWithoutGaps) {
  const TransitionGraph graph(4, 5);
  size_t visited = 0;
  graph.ForEachEdge([&](size_t edge, int frame, int battery, int level) {
    EXPECT_EQ(edge, visited++);
    EXPECT_EQ(edge, graph.Edge(frame, battery, level));
  });
  EXPECT_EQ(visited, graph.edge_count());
}

TEST(CoveringPaths, AreOneForEachEdgeWithoutDuplicates) {
  for (const TransitionGraph graph : {TransitionGraph(1, 2), {2, 1}, {5, 4}, {20, 3}}) {
    std::set<Plan> expected;
    graph.ForEachEdge([&](size_t /*edge*/, int frame, int battery, int level) {
      Plan plan(graph.frames());
      if (frame > 0) plan[frame - 1] = graph.levels() - battery;
      plan[frame] = level;
      expected.insert(plan);
    });

    const CoveringPaths cover(graph);
    ASSERT_EQ(cover.size(), expected.size());
    for (int64_t i = 0; i < cover.size(); ++i) {
      Plan plan(graph.frames(), 9);
      cover.CopyPath(i, plan);
      EXPECT_EQ(expected.erase(plan), 1);
    }
  }
}

}  // namespace
}  // namespace noma
