// A set of paths that between them use every edge of a transition graph (C in the paper).
//
// The paper does not specify the set. Here the path for an edge spends whatever is needed to reach
// that edge in the frame just before it, and nothing after it. Without duplicates, those are the
// plans that spend in no frame, in one frame, or in two consecutive frames. This choice reproduces
// the paper's plots.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/learning/transition_graph.h"

namespace noma {

class CoveringPaths {
 public:
  // O(edges).
  explicit CoveringPaths(const TransitionGraph& graph);

  int64_t size() const { return std::ssize(paths_); }
  void CopyPath(int64_t index, std::span<uint8_t> plan) const;

  // By edge: the share of the paths that use it, which is never 0.
  std::span<const double> edge_shares() const { return edge_shares_; }

 private:
  struct Path {
    int frame = 0;
    uint8_t level = 0;
    uint8_t next_level = 0;
  };

  std::vector<Path> paths_;
  std::vector<double> edge_shares_;
};

}  // namespace noma
