#include "lib/learning/covering_paths.h"

#include <algorithm>

#include "lib/base/check.h"

namespace noma {

CoveringPaths::CoveringPaths(const TransitionGraph& graph)
    : paths_(1), edge_shares_(graph.edge_count()) {
  const int full = graph.levels();
  for (int frame = 0; frame < graph.frames(); ++frame) {
    for (int level = 1; level <= full; ++level) {
      const int most_next = frame + 1 < graph.frames() ? full - level : 0;
      for (int next = 0; next <= most_next; ++next) {
        paths_.push_back({frame, static_cast<uint8_t>(level), static_cast<uint8_t>(next)});
      }
    }
  }

  // Count the paths on the edges that spend energy. All other paths through a node take its level
  // 0.
  std::vector<double>& uses = edge_shares_;
  for (const Path& path : paths_) {
    if (path.level > 0) ++uses[graph.Edge(path.frame, full, path.level)];
    if (path.next_level > 0) ++uses[graph.Edge(path.frame + 1, full - path.level, path.next_level)];
  }
  std::vector<double> arrivals(graph.node_count());
  arrivals[graph.source()] = static_cast<double>(size());
  graph.ForEachEdge([&](size_t edge, int frame, int battery, int level) {
    if (level == 0) {
      uses[edge] = arrivals[graph.Node(frame, battery)];
      for (int spent = 1; spent <= battery; ++spent) uses[edge] -= uses[edge + spent];
    }
    arrivals[graph.Node(frame + 1, battery - level)] += uses[edge];
  });
  for (double& share : edge_shares_) share /= static_cast<double>(size());
}

void CoveringPaths::CopyPath(int64_t index, std::span<uint8_t> plan) const {
  NOMA_DCHECK(index >= 0 && index < size());
  const Path& path = paths_[index];
  std::fill(plan.begin(), plan.end(), 0);
  plan[path.frame] = path.level;
  if (path.next_level > 0) plan[path.frame + 1] = path.next_level;
}

}  // namespace noma
