#include "lib/offline/matching.h"

#include "lib/base/check.h"

namespace noma {
namespace {

class Matcher {
 public:
  explicit Matcher(const FrameProblem& problem)
      : problem_(problem),
        assignment_(problem.blocks.size()),
        block_of_(problem.packets.size(), kNone),
        parents_(problem.blocks.size()) {}

  Assignment Run() && {
    for (int block = 0; block < std::ssize(assignment_); ++block) Augment(block);
    return std::move(assignment_);
  }

 private:
  static constexpr int kNone = -1;

  // From a block to one of its candidates.
  struct Edge {
    int block = kNone;
    int member = 0;
  };

  // Blocks that a failed search reached lead to no free packet, now or later, and stay marked.
  void Augment(int root) {
    std::vector<int> queue = {root};
    for (size_t next = 0; next < queue.size(); ++next) {
      const int block = queue[next];
      const std::vector<BlockCandidate>& candidates = problem_.blocks[block].candidates;
      for (int member = 0; member < std::ssize(candidates); ++member) {
        if (!candidates[member].decodes_alone()) continue;
        const int matched = block_of_[candidates[member].packet];
        if (matched == kNone) {
          for (Edge edge{block, member}; edge.block != kNone; edge = parents_[edge.block]) {
            Match(edge);
          }
          for (const int reached : queue) parents_[reached] = {};
          return;
        }
        if (parents_[matched].block == kNone) {
          parents_[matched] = {block, member};
          queue.push_back(matched);
        }
      }
    }
  }

  void Match(Edge edge) {
    assignment_[edge.block] = {edge.member};
    block_of_[problem_.blocks[edge.block].candidates[edge.member].packet] = edge.block;
  }

  const FrameProblem& problem_;
  Assignment assignment_;
  std::vector<int> block_of_;  // By packet: the block that serves it.
  std::vector<Edge> parents_;  // By block: the edge by which the search reached it.
};

}  // namespace

Assignment MatchPackets(const FrameProblem& problem) {
  NOMA_DCHECK(problem.max_group == 1);
  return Matcher(problem).Run();
}

}  // namespace noma
