#include "lib/offline/split_problem.h"

#include <algorithm>

#include "lib/base/check.h"
#include "lib/paper/policy.h"

namespace noma {
namespace {

std::vector<PieceOption> ListPieceOptions(const FrameProblem& problem, const CellConfig& cell) {
  const PowerGrid grid = PolicySettingsOf(cell).power_grid;
  const int levels = cell.device_defaults.power_levels;
  std::vector<PieceOption> options;
  for (int block = 0; block < std::ssize(problem.blocks); ++block) {
    const std::vector<BlockCandidate>& candidates = problem.blocks[block].candidates;
    for (int member = 0; member < std::ssize(candidates); ++member) {
      const BlockCandidate& candidate = candidates[member];
      const float top_dbm = problem.packets[candidate.packet].power_dbm;
      for (int level = 1; level < levels; ++level) {
        const auto power_dbm = static_cast<float>(
            grid.AtMost(top_dbm + LinearToDb(static_cast<double>(level) / levels)));
        if (power_dbm == kSilentDbm) continue;
        const double scale = DbToLinear(static_cast<double>(power_dbm) - top_dbm);
        options.push_back({block, member, candidate.packet, level, power_dbm,
                           scale * candidate.received, scale * candidate.max_rise});
      }
      options.push_back({block, member, candidate.packet, levels, top_dbm, candidate.received,
                         candidate.max_rise});
    }
  }
  return options;
}

}  // namespace

SplitProblem::SplitProblem(const FrameProblem& problem, const CellConfig& cell)
    : max_group_(problem.max_group),
      levels_(cell.device_defaults.power_levels),
      symbols_(cell.rb_bandwidth_hz * cell.slot_seconds),
      margin_(DbToLinear(cell.sinr_margin_db)),
      options_(ListPieceOptions(problem, cell)) {
  NOMA_DCHECK(max_group_ >= 1 && levels_ >= 1);
  for (const CandidatePacket& packet : problem.packets) packet_bits_.push_back(packet.bits);

  std::vector<std::vector<PieceOption>> by_packet(packets());
  for (const PieceOption& option : options_) by_packet[option.packet].push_back(option);
  for (const std::vector<PieceOption>& options : by_packet) most_bits_.push_back(MostBits(options));
  std::erase_if(options_, [&](const PieceOption& option) {
    return MinPieces(option, Capacity(option, 1)) == 0;
  });

  for (int block = 0; block <= std::ssize(problem.blocks); ++block) {
    const auto first =
        std::partition_point(options_.begin(), options_.end(),
                             [&](const PieceOption& option) { return option.block < block; });
    first_options_.push_back(static_cast<int>(first - options_.begin()));
  }
}

// A multiple-choice knapsack, with at most one option from each block.
SplitProblem::BitsTable SplitProblem::MostBits(
    std::span<const PieceOption> options_of_packet) const {
  BitsTable most(levels_, std::vector<uint64_t>(levels_));
  BitsTable before_block;
  int block = -1;
  for (const PieceOption& option : options_of_packet) {
    if (option.block != block) before_block = most;
    block = option.block;
    const uint32_t bits = Capacity(option, 1);
    for (int pieces = 1; pieces < levels_; ++pieces) {
      for (int levels = option.level; levels < levels_; ++levels) {
        most[pieces][levels] =
            std::max(most[pieces][levels], before_block[pieces - 1][levels - option.level] + bits);
      }
    }
  }
  return most;
}

uint32_t SplitProblem::Capacity(const PieceOption& option, double rise) const {
  NOMA_DCHECK(rise >= 1);
  const uint32_t whole = packet_bits_[option.packet];
  if (rise <= option.max_rise) return whole;  // The same test as opt's, with its tolerance.
  const double bits = symbols_ * Log2(1 + option.received / (rise * margin_));
  return static_cast<uint32_t>(std::min<double>(bits, whole));
}

int SplitProblem::MinPieces(const PieceOption& option, uint32_t bits) const {
  if (bits == 0) return 0;
  const int other_levels = levels_ - option.level;
  for (int others = 0; others <= other_levels; ++others) {
    if (bits + most_bits_[option.packet][others][other_levels] >= packet_bits_[option.packet]) {
      return others + 1;
    }
  }
  return 0;
}

PieceSet SplitProblem::PiecesOf(const Assignment& assignment) const {
  NOMA_DCHECK(std::ssize(assignment) == blocks());
  PieceSet pieces;
  for (int index = 0; index < std::ssize(options_); ++index) {
    const PieceOption& option = options_[index];
    const Members& members = assignment[option.block];
    if (option.level == levels_ &&
        std::binary_search(members.begin(), members.end(), option.member)) {
      pieces.push_back(index);
    }
  }
  return pieces;
}

std::vector<uint32_t> SplitProblem::Capacities(const PieceSet& pieces) const {
  NOMA_DCHECK(std::is_sorted(pieces.begin(), pieces.end()));
  std::vector<uint32_t> capacities;
  std::vector<double> rises(blocks(), 1);
  for (const int index : pieces) {
    const PieceOption& option = options_[index];
    capacities.push_back(Capacity(option, rises[option.block]));
    rises[option.block] += option.received;
  }
  return capacities;
}

std::vector<bool> SplitProblem::ServedPackets(const PieceSet& pieces) const {
  const std::vector<uint32_t> capacities = Capacities(pieces);
  std::vector<uint64_t> bits(packets());
  std::vector<bool> is_served(packets());
  for (size_t i = 0; i < pieces.size(); ++i) {
    const int packet = options_[pieces[i]].packet;
    bits[packet] += capacities[i];
    is_served[packet] = bits[packet] >= packet_bits_[packet];
  }
  return is_served;
}

int SplitProblem::CountServed(const PieceSet& pieces) const {
  const std::vector<bool> is_served = ServedPackets(pieces);
  return static_cast<int>(std::count(is_served.begin(), is_served.end(), true));
}

std::vector<std::vector<Piece>> SplitProblem::GroupsOf(const PieceSet& pieces) const {
  const std::vector<uint32_t> capacities = Capacities(pieces);
  const std::vector<bool> is_served = ServedPackets(pieces);
  std::vector<uint32_t> bits_left = packet_bits_;
  std::vector<std::vector<Piece>> groups(blocks());
  for (size_t i = 0; i < pieces.size(); ++i) {
    const PieceOption& option = options_[pieces[i]];
    const uint32_t bits = std::min(capacities[i], bits_left[option.packet]);
    if (!is_served[option.packet] || bits == 0) continue;
    bits_left[option.packet] -= bits;
    groups[option.block].push_back({option.member, option.power_dbm, bits});
  }
  return groups;
}

}  // namespace noma
