// The ways in which one device can spend its battery in a round (the TG of Mlika and Cherkaoui,
// 2021).
//
// A node is a frame and the levels left before it. An edge spends some of them in that frame. A
// path from the full battery in frame 0 to the end of the round is a plan. The paper's last edges,
// into one sink, carry neither a choice nor a reward, and are left out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "lib/base/check.h"

namespace noma {

class TransitionGraph {
 public:
  TransitionGraph(int frames, int levels) : frames_(frames), levels_(levels) {}

  int frames() const { return frames_; }  // k in the paper.
  int levels() const { return levels_; }  // τ

  // The nodes of a frame run from this battery up to levels().
  int LowestBattery(int frame) const { return frame == 0 ? levels_ : 0; }

  // Nodes are numbered by frame, up to frames() for the end of the round, then by battery.
  size_t Node(int frame, int battery) const { return frame * (levels_ + size_t{1}) + battery; }
  size_t node_count() const { return Node(frames_ + 1, 0); }
  size_t source() const { return Node(0, levels_); }

  // Edges are numbered without gaps by frame, then by battery, then by the level spent.
  size_t Edge(int frame, int battery, int level) const {
    NOMA_DCHECK(level >= 0 && level <= battery && battery <= levels_);
    return frame * Triangle(levels_ + 1) + Triangle(battery) + level - Triangle(levels_);
  }
  size_t edge_count() const { return Edge(frames_ - 1, levels_, levels_) + 1; }

  // σ in the paper: frames + levels choose levels.
  double PathCount() const {
    double count = 1;
    for (int i = 1; i <= levels_; ++i) count = count * (frames_ + i) / i;
    return count;
  }

  // Calls visit(edge, frame, battery, level) for every edge, in order.
  template <typename Visit>
  void ForEachEdge(Visit visit) const {
    size_t edge = 0;
    for (int frame = 0; frame < frames_; ++frame) {
      for (int battery = LowestBattery(frame); battery <= levels_; ++battery) {
        for (int level = 0; level <= battery; ++level) visit(edge++, frame, battery, level);
      }
    }
  }

  // The same for the edges of the path that spends `plan`.
  template <typename Visit>
  void ForEachEdgeOf(std::span<const uint8_t> plan, Visit visit) const {
    NOMA_DCHECK(std::ssize(plan) == frames_);
    int battery = levels_;
    for (int frame = 0; frame < frames_; battery -= plan[frame++]) {
      visit(Edge(frame, battery, plan[frame]), frame, battery, plan[frame]);
    }
  }

 private:
  static size_t Triangle(size_t n) { return n * (n + 1) / 2; }

  int frames_;
  int levels_;
};

}  // namespace noma
