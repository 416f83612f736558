#include "lib/offline/matching.h"

namespace noma {
namespace {

class Matcher {
 public:
  explicit Matcher(const FrameProblem& problem)
      : problem_(problem),
        assignment_(problem.blocks.size()),
        holder_(problem.packets.size(), kNone),
        claims_(problem.blocks.size()) {}

  Assignment Run() && {
    for (int block = 0; block < std::ssize(assignment_); ++block) Augment(block);
    return std::move(assignment_);
  }

 private:
  static constexpr int kNone = -1;

  // A block's wish for one of its candidates.
  struct Claim {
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
        const int holder = holder_[candidates[member].packet];
        if (holder == kNone) {
          for (Claim claim{block, member}; claim.block != kNone; claim = claims_[claim.block]) {
            Meet(claim);
          }
          for (const int reached : queue) claims_[reached] = {};
          return;
        }
        if (claims_[holder].block == kNone) {
          claims_[holder] = {block, member};
          queue.push_back(holder);
        }
      }
    }
  }

  void Meet(Claim claim) {
    assignment_[claim.block] = {claim.member};
    holder_[problem_.blocks[claim.block].candidates[claim.member].packet] = claim.block;
  }

  const FrameProblem& problem_;
  Assignment assignment_;
  std::vector<int> holder_;    // By packet: the block that serves it.
  std::vector<Claim> claims_;  // By block: the claim on its packet in the present search.
};

}  // namespace

Assignment MatchPackets(const FrameProblem& problem) { return Matcher(problem).Run(); }

}  // namespace noma
