// Tells in constant time whether one more member fits a group.
//
// Outside interference x makes the members raise their signals, until one of them is at its own
// power. So three numbers describe a group: the total of its signals at x = 0, how fast that grows
// with x, and the largest x that it can bear. They are exact if powers are all fixed or all free,
// and on the safe side in between.
//
// A newcomer is decoded either first or last. If first, it suffers the whole group and leaves only
// its residual to it. If last, it suffers the group's residual and is whole interference to it.
//
// Example, with no residual and targets of 3: a member that can reach 10 has a total of 3 + 3 x,
// up to x = 2.33. A device that can reach 12 fits in front of it, since it needs 3 × (1 + 3) = 12.
// None fits behind it, since that would need 3, which is more than 2.33.
#pragma once

#include <algorithm>

namespace noma {

// How a newcomer and a group disturb each other.
struct Coupling {
  float into_newcomer = 0;  // The share of the group's total that the newcomer suffers.
  float into_group = 0;     // The share of the newcomer's signal that the group suffers.
  float newcomer_noise = 1;
  float group_noise = 0;  // What the newcomer adds whatever its signal.

  static Coupling DecodedFirst(float residual, float estimation_noise) {
    return {1, residual, 1, estimation_noise};
  }
  static Coupling DecodedLast(float residual, float estimation_noise, int group_size) {
    return {residual, 1, 1 + estimation_noise * static_cast<float>(group_size), 0};
  }
};

// A newcomer at signal s has the SINR s / (floor + echo × s), and s may not exceed the ceiling.
struct Opening {
  float floor = 1;
  float echo = 0;  // What comes back to it because the others raise their signals.
  float ceiling = 0;

  float SinrAt(float signal) const { return signal / (floor + echo * signal); }
};

class Headroom {
 public:
  // Of a group of one. `max_signal` is at least `target_sinr`.
  Headroom(float target_sinr, float min_signal, float max_signal) {
    Fit(std::max(min_signal, target_sinr), max_signal, max_signal / target_sinr - 1);
  }

  Opening OpeningFor(const Coupling& coupling) const {
    return {
        coupling.newcomer_noise + coupling.into_newcomer * (total_ + slope_ * coupling.group_noise),
        coupling.into_newcomer * slope_ * coupling.into_group,
        (max_interference_ - coupling.group_noise) / coupling.into_group};
  }

  // The newcomer fits OpeningFor(coupling).
  void Add(const Coupling& coupling, float target_sinr, float min_signal, float max_signal) {
    const Opening opening = OpeningFor(coupling);
    // It needs at_rest + per_interference × x.
    const float gain = target_sinr / std::max(1 - target_sinr * opening.echo, 1e-6F);
    const float at_rest = gain * opening.floor;
    const float per_interference = gain * (1 + coupling.into_newcomer * slope_);
    const float bearable = max_interference_ - coupling.group_noise;
    const float max_interference = std::min({(max_signal - at_rest) / per_interference,
                                             bearable - coupling.into_group * min_signal,
                                             (bearable - coupling.into_group * at_rest) /
                                                 (1 + coupling.into_group * per_interference)});
    const auto total_at = [&](float interference) {
      const float signal = std::max(min_signal, at_rest + per_interference * interference);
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
