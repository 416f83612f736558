// A frame in which packets may be split: the ways to send a piece, and the bits that each carries.
// opt_split.h states the rules.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/cell/config.h"
#include "lib/offline/frame_problem.h"

namespace noma {

// One candidate of one block at one power level.
struct PieceOption {
  int block = 0;
  int member = 0;  // A position in ResourceBlock::candidates.
  int packet = 0;
  int level = 0;  // From 1 to SplitProblem::levels().
  float power_dbm = 0;
  double received = 0;  // As in BlockCandidate, at this level.
  double max_rise = 0;
};

// Indices into SplitProblem::options(), ascending: by block, and then from the weakest channel up.
// A block has at most max_group of them, with different members.
using PieceSet = std::vector<int>;

class SplitProblem {
 public:
  // Leaves out the options with which a packet could not be completed even with no interference.
  SplitProblem(const FrameProblem& problem, const CellConfig& cell);

  int packets() const { return static_cast<int>(packet_bits_.size()); }
  int blocks() const { return static_cast<int>(first_options_.size()) - 1; }
  int max_group() const { return max_group_; }
  int levels() const { return levels_; }
  uint32_t packet_bits(int packet) const { return packet_bits_[packet]; }

  // By block, then by member, then by level. Those of a block end where the next block's begin.
  std::span<const PieceOption> options() const { return options_; }
  int first_option(int block) const { return first_options_[block]; }

  // The bits that the option carries at this noise rise, up to its whole packet.
  uint32_t Capacity(const PieceOption& option, double rise) const;

  // A lower bound on the number of pieces of a packet, if this option is one and carries `bits`.
  // 0 if the other levels cannot carry the rest.
  int MinPieces(const PieceOption& option, uint32_t bits) const;

  // Whole packets at the top level.
  PieceSet PiecesOf(const Assignment& assignment) const;

  // The packets whose pieces carry all their bits. `pieces` must keep to each packet's levels.
  int CountServed(const PieceSet& pieces) const;

  // Fills each served packet's pieces in order of time, and drops the pieces that stay empty.
  std::vector<std::vector<Piece>> GroupsOf(const PieceSet& pieces) const;

 private:
  // [pieces][levels]: the most bits that up to so many pieces and levels carry with no
  // interference. Both indices are below levels(), since the table is for a packet's other pieces.
  using BitsTable = std::vector<std::vector<uint64_t>>;

  BitsTable MostBits(std::span<const PieceOption> options_of_packet) const;
  std::vector<uint32_t> Capacities(const PieceSet& pieces) const;
  std::vector<bool> ServedPackets(const PieceSet& pieces) const;

  int max_group_;
  int levels_;
  double symbols_;  // Of one block.
  double margin_;   // The cell's SINR margin, as a ratio.
  std::vector<uint32_t> packet_bits_;
  std::vector<BitsTable> most_bits_;  // By packet.
  std::vector<PieceOption> options_;
  std::vector<int> first_options_;
};

}  // namespace noma
