// Computes the powers and the expected value of candidate groups, many at a time. A "signal" is a
// received power, linear and relative to the noise in the group's PRBs. "Value" is defined by
// ValueOfBlock.
#pragma once

#include <array>
#include <span>

#include "lib/base/check.h"
#include "lib/nr/link_model.h"

namespace noma {

struct GroupMember {
  int request = 0;
  int mcs = 0;
  Rate rate;              // As given by RateFor.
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

// Up to 16 groups, one in each SIMD lane, so that all are evaluated at once.
struct GroupBatch {
  static constexpr int kLanes = 16;
  template <typename T>
  using Lanes = std::array<T, kLanes>;

  // The members at one position in the decoding order, one from each group.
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
    NOMA_DCHECK(lane >= 0 && lane < kLanes && members.size() <= places.size());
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

// Sets the signals and the expected value of the groups in the first `lanes` lanes. None of them
// may have more than `max_size` members.
//
// If `sets_powers`, each member gets the lowest signal in its range that reaches its target SINR,
// or else its maximum. With the residual ε and the total T of all signals, a member with target b
// needs b / (1 + ε b) × (1 + ε T + (1 - ε) × the later signals). Given a guess of T, one pass from
// the last member to the first gives a new total, and Newton's method finds the fixed point. If no
// member is at the end of its range, the map is linear and the first step is exact.
//
// The expected value weights each member's value by its probability of decoding. If a member fails,
// all later members fail.
//
// Example: three members each need an SINR of 2. With no residual their signals are 18, 6 and 2, in
// decoding order. With a residual of 0.01 they are 22.5, 7.7 and 2.6. If each has a value of 100, a
// failure value of 0 and a 90% chance once those before it have decoded, the expected value is 90 +
// 81 + 72.9.
void EvaluateGroups(GroupBatch& batch, int lanes, int max_size, const LinkForecast& link,
                    bool sets_powers);

// Adjusts the members' target SINRs to raise the expected value, and sets their signals. The spare
// power goes to the members whose failure would cost most. Returns the expected value.
float TunePowers(NomaGroup& group, const LinkForecast& link, GroupBatch& scratch);

}  // namespace noma
