// A group while it is planned: its members' powers, and what it can be expected to deliver.
// Signals are received powers relative to the noise of the group's PRBs.
#pragma once

#include <array>
#include <span>

#include "lib/nr/link_model.h"

namespace noma {

struct GroupMember {
  int request = 0;
  int mcs = 0;
  Rate rate;              // For a retransmission, with the threshold for what is missing.
  float min_signal = 0;   // At the lowest power that a grant may ask for.
  float max_signal = 0;   // At the device's own power.
  float target_sinr = 0;  // With the margin.
  float signal = 0;
  float progress = 0;       // The worth of the data that it sends.
  float value = 0;          // If it decodes: the same, or less if that pace is too slow.
  float failure_value = 0;  // If it is the first to fail.
  float quota = 0;
};

struct NomaGroup {
  GroupShape shape;
  int size = 0;
  std::array<GroupMember, kMaxNrGroup> members;  // In decoding order.

  std::span<GroupMember> span() { return {members.data(), static_cast<size_t>(size)}; }
  std::span<const GroupMember> span() const { return {members.data(), static_cast<size_t>(size)}; }

  void Insert(int decode_order, const GroupMember& member);
};

// Gives each member the least signal within its range that reaches its target SINR, or else its
// most.
//
// With the residual ε and the total T of the signals, a member with target b needs
// b / (1 + ε b) × (1 + ε T + (1 - ε) × the later signals). One pass from the last member to the
// first gives the total that a guess of T leads to, and Newton's method finds the T that leads to
// itself. While no range binds that map is linear, and the first step gives the closed form.
void SetLeastSignals(NomaGroup& group, float residual);

// The members' values, each weighted by its chance. Nobody behind a failed member decodes.
float ExpectedValue(const NomaGroup& group, const LinkModel& link);

// Moves the members' targets, together and then one by one, for as long as the expected value
// rises. That spends the group's headroom where a failure would cost most.
void TunePowers(NomaGroup& group, const LinkModel& link);

}  // namespace noma
