// A whole frame, known in advance: what the offline policies take and what they give.
//
// The rules are the paper's. A packet is served whole, in one resource block, at the power that its
// device chose, and a group is decoded from the best channel to the worst. Any part of a group that
// can be decoded can be decoded too, which the solvers rely on.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/cell/messages.h"

namespace noma {

// A packet that one resource block could decode if it were alone there.
struct BlockCandidate {
  int packet = 0;  // Index into FrameProblem::packets.
  double received_db = 0;

  // The SINR rule in linear units. A "load" is noise plus interference, over noise.
  double received = 0;
  double max_load = 1;  // Includes the rule's tolerance.
};

// Positions in ResourceBlock::candidates, ascending, so the last one is decoded first.
using Members = std::vector<int>;

struct ResourceBlock {
  int slot = 0;
  int rb = 0;
  // Weakest channel first. Equal channels stand in the order that lets every group fit that can.
  std::vector<BlockCandidate> candidates;

  bool Decodes(std::span<const int> members) const;
};

struct ServablePacket {
  DeviceId device = 0;
  uint32_t bits = 0;
  float power_dbm = 0;
  float min_sinr_db = 0;
};

struct FrameProblem {
  int max_group = 2;
  std::vector<ServablePacket> packets;  // Those that are a candidate somewhere.
  std::vector<ResourceBlock> blocks;    // Those with a candidate, by slot and then by rb.
  FrameResult idle_result;              // The cell's account of the frame if it grants nothing.
};

// A group for each of the problem's blocks, with no packet in two.
using Assignment = std::vector<Members>;

int CountServed(const Assignment& assignment);

struct FrameSolution {
  Assignment assignment;
  int upper_bound = 0;  // No schedule serves more.
};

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

// An assignment from groups that may overlap: a packet stays in the first that has it, and
// unserved packets then take any room that is left.
Assignment Repaired(const FrameProblem& problem, std::vector<Members> groups);

}  // namespace noma
