// Groups while they are planned: their members' powers, and what they can be expected to deliver.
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
  float value = 0;          // If it decodes.
  float failure_value = 0;  // If it is the first to fail.
};

struct NomaGroup {
  GroupShape shape;
  int size = 0;
  std::array<GroupMember, kMaxNrGroup> members;  // In decoding order.

  std::span<const GroupMember> span() const { return {members.data(), static_cast<size_t>(size)}; }
};

// Several groups side by side, a lane each, so that vector instructions evaluate all at once.
struct GroupBatch {
  static constexpr int kLanes = 16;
  template <typename T>
  using Lanes = std::array<T, kLanes>;

  // The members that have one place in the decoding order.
  struct alignas(64) Place {
    Lanes<float> threshold{};
    Lanes<float> variance_db2{};
    Lanes<float> min_signal{};
    Lanes<float> max_signal{};
    Lanes<float> target_sinr{};
    Lanes<float> value{};
    Lanes<float> failure_value{};
    Lanes<float> signal{};
  };

  void Set(int lane, GroupShape shape, std::span<const GroupMember> members) {
    sizes[lane] = static_cast<int>(members.size());
    estimation_noise[lane] = EstimationNoise(shape);
    Place* place = places.data();
    for (const GroupMember& member : members) {
      place->threshold[lane] = member.rate.threshold;
      place->variance_db2[lane] = member.rate.variance_db2;
      place->min_signal[lane] = member.min_signal;
      place->max_signal[lane] = member.max_signal;
      place->target_sinr[lane] = member.target_sinr;
      place->value[lane] = member.value;
      place->failure_value[lane] = member.failure_value;
      ++place;
    }
  }

  std::array<Place, kMaxNrGroup> places;
  alignas(64) Lanes<int> sizes{};
  Lanes<float> estimation_noise{};
  Lanes<float> expected_value{};
};

// For the groups of the first `lanes`, of which none has more than `max_size` members: sets the
// signals, and from them the expected values.
//
// If `sets_powers`, each member gets the least signal within its range that reaches its target
// SINR, or else its most. With the residual ε and the total T of the signals, a member with target
// b needs b / (1 + ε b) × (1 + ε T + (1 - ε) × the later signals). One pass from the last member to
// the first gives the total that a guess of T leads to, and Newton's method finds the T that leads
// to itself. While no range binds that map is linear, and the first step gives the closed form.
//
// The expected value weights each member's value by its chance. Nobody behind a failed member
// decodes.
void EvaluateGroups(GroupBatch& batch, int lanes, int max_size, const LinkForecast& link,
                    bool sets_powers);

// Moves the members' targets to where the expected value is highest, and sets their signals. That
// spends the group's headroom where a failure would cost most. Returns the expected value.
float TunePowers(NomaGroup& group, const LinkForecast& link, GroupBatch& scratch);

}  // namespace noma
