// A whole frame, known in advance: the input and the output of the offline policies.
//
// The rules are the paper's. A packet is served whole, in one resource block, at the power that its
// device chose (opt_split.h relaxes this), and a group is decoded from the best channel to the
// worst. The solvers rely on the fact that every subset of a decodable group is decodable.
//
// The examples in this folder's headers share one frame, with groups of 2. Devices A, B and C each
// need an SINR of 3, and are received at these powers, relative to noise:
//
//                A    B    C     decodable pairs
//     block 0    4   16    8     AB, since B gets 16 / (1 + 4) = 3.2
//     block 1    4    -    -     none
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/cell/messages.h"

namespace noma {

// A packet that may be sent in one resource block.
struct BlockCandidate {
  int packet = 0;  // Index into FrameProblem::packets.
  double received_db = 0;

  // The SINR rule in linear units. The noise rise is noise plus interference, over noise.
  double received = 0;
  double max_rise = 1;  // The most at which the whole packet decodes, with the rule's tolerance.

  bool decodes_alone() const { return max_rise >= 1; }
};

// Positions in ResourceBlock::candidates, ascending, so the last one is decoded first.
using Members = std::vector<int>;

struct ResourceBlock {
  int slot = 0;
  int rb = 0;
  // Weakest channel first. Equal channels are ordered so that a group decodes if any order does.
  std::vector<BlockCandidate> candidates;

  // `members` must be ascending.
  bool Decodes(std::span<const int> members) const;
};

struct CandidatePacket {
  DeviceId device = 0;
  uint32_t bits = 0;
  float power_dbm = 0;
};

struct FrameProblem {
  int max_group = 2;
  std::vector<CandidatePacket> packets;  // Those that are a candidate somewhere.
  std::vector<ResourceBlock> blocks;     // Those with a candidate, by slot and then by rb.
  FrameResult idle_result;               // The cell's result for the frame if it grants nothing.
};

// The packets that would decode alone in their best block.
int CountServable(const FrameProblem& problem);

// A group for each of the problem's blocks, with no packet in two.
using Assignment = std::vector<Members>;

int CountServed(const Assignment& assignment);

struct FrameSolution {
  Assignment assignment;
  int upper_bound = 0;  // No schedule serves more.
};

// One transmission of a packet, or of a part of it.
struct Piece {
  int member = 0;  // A position in ResourceBlock::candidates.
  float power_dbm = 0;
  uint32_t bits = 0;
};

// The result of any offline policy, whether or not it splits packets.
struct FrameSchedule {
  std::vector<std::vector<Piece>> groups;  // For each block, by ascending member.
  int upper_bound = 0;
};

// Each member as one piece, at the power that its device chose.
FrameSchedule ScheduleOf(const FrameProblem& problem, const FrameSolution& solution);

// Adds each candidate for which `is_wanted(packet)` holds and that still fits, weakest first.
template <typename Predicate>
void FillGroup(const ResourceBlock& block, int max_group, Predicate is_wanted, Members& members) {
  size_t place = 0;
  for (int i = 0; i < std::ssize(block.candidates) && std::ssize(members) < max_group; ++i) {
    if (place < members.size() && members[place] == i) {
      ++place;
    } else if (is_wanted(block.candidates[i].packet)) {
      const auto added = members.insert(members.begin() + place, i);
      if (block.Decodes(members)) {
        ++place;
      } else {
        members.erase(added);
      }
    }
  }
}

// Makes an assignment from decodable groups that may overlap. A packet stays in the first group
// that has it, and unserved packets are then added wherever they fit.
Assignment Repaired(const FrameProblem& problem, std::vector<Members> groups);

}  // namespace noma
