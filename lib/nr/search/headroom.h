// Tells in constant time whether one more member fits a group.
//
// If interference x is added to a group, its members must raise their signals, until one reaches
// its maximum. So three numbers summarise a group: the total of its signals at x = 0, the slope of
// that total in x, and the largest x that it tolerates. The summary is exact if the powers are all
// fixed or all adjustable, and conservative otherwise.
//
// A new member is decoded either first or last. If first, the whole group interferes with it, and
// only its residual interferes with the group. If last, it is the other way round.
//
// Example, with no residual and target SINRs of 3. A, B and C can be received at up to 10, 20 and
// 50 times the noise.
// - {A} has a total of 3 + 3 x, up to x = 2.33.
// - B cannot be decoded last, since it would add x = 3. It can be first, at 3 × (1 + 3) = 12.
// - {B, A} has a total of 15 + 15 x, up to x = 0.67. C can be first, at 3 × (1 + 15) = 48.
#pragma once

#include <algorithm>

#include "lib/base/check.h"

namespace noma {

// How a new member and a group interfere with each other.
struct Coupling {
  float into_new_member = 0;  // The share of the group's total that the new member receives.
  float into_group = 0;       // The share of the new member's signal that the group receives.
  float new_member_noise = 1;
  float group_noise = 0;  // Channel estimation noise that the new member adds to the group.

  static Coupling DecodedFirst(float residual, float estimation_noise) {
    return {1, residual, 1, estimation_noise};
  }
  static Coupling DecodedLast(float residual, float estimation_noise, int group_size) {
    return {residual, 1, 1 + estimation_noise * static_cast<float>(group_size), 0};
  }
};

// The conditions for joining a group. A new member's signal s may not exceed signal_limit, and its
// SINR is s / (base_interference + feedback_gain × s).
struct JoinLimits {
  float base_interference = 1;
  // The others raise their signals in response to s, which interferes in turn.
  float feedback_gain = 0;
  float signal_limit = 0;

  float SinrAt(float signal) const { return signal / (base_interference + feedback_gain * signal); }
};

class Headroom {
 public:
  // Of a group of one. `max_signal` is at least `target_sinr`.
  Headroom(float target_sinr, float min_signal, float max_signal) {
    NOMA_DCHECK(target_sinr > 0 && max_signal >= target_sinr);
    Fit(std::max(min_signal, target_sinr), max_signal, max_signal / target_sinr - 1);
  }

  JoinLimits LimitsFor(const Coupling& coupling) const {
    return {coupling.new_member_noise +
                coupling.into_new_member * (total_ + slope_ * coupling.group_noise),
            coupling.into_new_member * slope_ * coupling.into_group,
            (max_interference_ - coupling.group_noise) / coupling.into_group};
  }

  // The new member must satisfy LimitsFor(coupling).
  void Add(const Coupling& coupling, float target_sinr, float min_signal, float max_signal) {
    const JoinLimits limits = LimitsFor(coupling);
    // It needs base_signal + per_interference × x.
    const float gain = target_sinr / std::max(1 - target_sinr * limits.feedback_gain, 1e-6F);
    const float base_signal = gain * limits.base_interference;
    const float per_interference = gain * (1 + coupling.into_new_member * slope_);
    const float tolerable = max_interference_ - coupling.group_noise;
    const float max_interference = std::min({(max_signal - base_signal) / per_interference,
                                             tolerable - coupling.into_group * min_signal,
                                             (tolerable - coupling.into_group * base_signal) /
                                                 (1 + coupling.into_group * per_interference)});
    const auto total_at = [&](float interference) {
      const float signal = std::max(min_signal, base_signal + per_interference * interference);
      return signal + total_ +
             slope_ * (interference + coupling.group_noise + coupling.into_group * signal);
    };
    Fit(total_at(0), total_at(max_interference), max_interference);
  }

 private:
  void Fit(float least_total, float most_total, float max_interference) {
    total_ = least_total;
    max_interference_ = std::max(max_interference, 1e-6F);
    slope_ = std::max(most_total - least_total, 0.0F) / max_interference_;
  }

  float total_ = 0;
  float slope_ = 0;
  float max_interference_ = 0;
};

}  // namespace noma
