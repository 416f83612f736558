#include "lib/offline/zz.h"

#include <algorithm>
#include <array>

#include <absl/container/flat_hash_map.h>

#include "lib/base/check.h"

namespace noma {
namespace {

// One device (weak == strong) or a pair in one block. A pair stands for both its twins.
struct ZzNode {
  int block = 0;
  int weak = 0;  // Positions among the block's candidates.
  int strong = 0;
  int degree = 0;

  bool is_pair() const { return weak != strong; }
  int size() const { return is_pair() ? 2 : 1; }
};

std::pair<int, int> PacketsOf(const FrameProblem& problem, const ZzNode& node) {
  const std::vector<BlockCandidate>& candidates = problem.blocks[node.block].candidates;
  return {candidates[node.weak].packet, candidates[node.strong].packet};
}

std::vector<ZzNode> ListNodes(const FrameProblem& problem) {
  std::vector<ZzNode> nodes;
  for (int index = 0; index < std::ssize(problem.blocks); ++index) {
    const ResourceBlock& block = problem.blocks[index];
    for (int weak = 0; weak < std::ssize(block.candidates); ++weak) {
      NOMA_DCHECK(block.candidates[weak].decodes_alone());
      nodes.push_back({index, weak, weak});
      for (int strong = weak + 1; strong < std::ssize(block.candidates); ++strong) {
        if (block.Decodes(std::array{weak, strong})) nodes.push_back({index, weak, strong});
      }
    }
  }
  return nodes;
}

// By inclusion and exclusion over the nodes that share the block, one device or both.
void CountDegrees(const FrameProblem& problem, std::vector<ZzNode>& nodes) {
  std::vector<int> in_block(problem.blocks.size());
  std::vector<int> with_packet(problem.packets.size());
  absl::flat_hash_map<std::pair<int, int>, int> with_both;
  std::vector<std::vector<int>> with_member;  // By block, then by position.
  with_member.reserve(problem.blocks.size());
  for (const ResourceBlock& block : problem.blocks) {
    with_member.emplace_back(block.candidates.size());
  }
  for (const ZzNode& node : nodes) {
    const auto [weak, strong] = PacketsOf(problem, node);
    in_block[node.block] += node.size();
    with_packet[weak] += node.size();
    with_member[node.block][node.weak] += node.size();
    if (!node.is_pair()) continue;
    with_packet[strong] += node.size();
    with_member[node.block][node.strong] += node.size();
    with_both[std::minmax(weak, strong)] += node.size();
  }
  for (ZzNode& node : nodes) {
    const auto [weak, strong] = PacketsOf(problem, node);
    node.degree = in_block[node.block] - node.size();
    node.degree += with_packet[weak] - with_member[node.block][node.weak];
    if (!node.is_pair()) continue;
    node.degree += with_packet[strong] - with_member[node.block][node.strong];
    node.degree -= with_both[std::minmax(weak, strong)] - node.size();
  }
}

}  // namespace

StatusOr<Assignment> SolveZz(const FrameProblem& problem) {
  constexpr int64_t kMaxPairs = 20'000'000;
  NOMA_DCHECK(problem.max_group == 2);
  int64_t pairs = 0;
  for (const ResourceBlock& block : problem.blocks) {
    pairs += std::ssize(block.candidates) * (std::ssize(block.candidates) - 1) / 2;
  }
  if (pairs > kMaxPairs) {
    return Error(StatusCode::kResourceExhausted,
                 "zz lists every pair of devices in every block; frame {} has {}, and the limit is "
                 "{}. Use fewer devices",
                 problem.idle_result.frame, pairs, kMaxPairs);
  }
  std::vector<ZzNode> nodes = ListNodes(problem);
  CountDegrees(problem, nodes);
  std::stable_sort(nodes.begin(), nodes.end(), [](const ZzNode& a, const ZzNode& b) {
    return a.size() * (b.degree + 1) > b.size() * (a.degree + 1);
  });

  Assignment assignment(problem.blocks.size());
  std::vector<bool> is_served(problem.packets.size());
  for (const ZzNode& node : nodes) {
    const auto [weak, strong] = PacketsOf(problem, node);
    if (!assignment[node.block].empty() || is_served[weak] || is_served[strong]) continue;
    is_served[weak] = is_served[strong] = true;
    assignment[node.block] = node.is_pair() ? Members{node.weak, node.strong} : Members{node.weak};
  }
  return assignment;
}

}  // namespace noma
