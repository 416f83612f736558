#include <algorithm>

#include "lib/base/check.h"
#include "lib/nr/search/group_batch.h"

// Highway compiles the rest of this file once for each instruction set; the compiler vectorises it.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/nr/search/group_batch_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace noma::HWY_NAMESPACE {
namespace {

using Place = GroupBatch::Place;

// Each statement in a loop over `lane` compiles to SIMD instructions.

template <int kLanes>
void SetLeastSignals(GroupBatch& batch, int max_size, float residual) {
  float ratios[kMaxNrGroup][kLanes];
  float least_total[kLanes] = {};
  float most_total[kLanes] = {};
  for (int order = 0; order < max_size; ++order) {
    const Place& place = batch.places[order];
    for (int lane = 0; lane < kLanes; ++lane) {
      least_total[lane] += place.min_signal[lane];
      most_total[lane] += place.max_signal[lane];
      ratios[order][lane] = place.target_sinr[lane] / (1 + residual * place.target_sinr[lane]);
    }
  }
  constexpr int kPasses = 3;
  float guess[kLanes];
  std::copy_n(least_total, kLanes, guess);
  for (int pass = 1;; ++pass) {
    float total[kLanes] = {};
    float slope[kLanes] = {};  // The derivative of `total` with respect to `guess`.
    for (int order = max_size - 1; order >= 0; --order) {
      Place& place = batch.places[order];
      for (int lane = 0; lane < kLanes; ++lane) {
        const float noise = 1 + static_cast<float>(order) * batch.estimation_noise[lane];
        const float ratio = ratios[order][lane];
        const float needed =
            ratio * (noise + residual * guess[lane] + (1 - residual) * total[lane]);
        const float signal = Least(Most(needed, place.min_signal[lane]), place.max_signal[lane]);
        const float growth = ratio * (residual + (1 - residual) * slope[lane]);
        slope[lane] += signal == needed ? growth : 0;
        total[lane] += signal;
        place.signal[lane] = signal;
      }
    }
    if (pass == kPasses) return;
    for (int lane = 0; lane < kLanes; ++lane) {
      // A slope of 1 or more has no solution below the members' own powers.
      const float newton = guess[lane] + (total[lane] - guess[lane]) / (1 - slope[lane]);
      const float fallback = total[lane] > guess[lane] ? most_total[lane] : total[lane];
      guess[lane] = Least(Most(slope[lane] < 0.999F ? newton : fallback, least_total[lane]),
                          most_total[lane]);
    }
  }
}

template <int kLanes>
void SetExpectedValues(GroupBatch& batch, int max_size, const LinkForecast link) {
  // Sum in both directions. Subtracting from a total would round away a weak member beside a strong
  // one.
  float later[kMaxNrGroup][kLanes];
  float later_squares[kMaxNrGroup][kLanes];
  std::fill_n(later[max_size - 1], kLanes, 0);
  std::fill_n(later_squares[max_size - 1], kLanes, 0);
  for (int order = max_size - 1; order > 0; --order) {
    for (int lane = 0; lane < kLanes; ++lane) {
      const float signal = batch.places[order].signal[lane];
      later[order - 1][lane] = later[order][lane] + signal;
      later_squares[order - 1][lane] = later_squares[order][lane] + signal * signal;
    }
  }
  float earlier[kLanes] = {};
  float earlier_squares[kLanes] = {};
  float value[kLanes] = {};
  float all_earlier_decode[kLanes];
  std::fill_n(all_earlier_decode, kLanes, 1);
  for (int order = 0; order < max_size; ++order) {
    const Place& place = batch.places[order];
    for (int lane = 0; lane < kLanes; ++lane) {
      const float signal = place.signal[lane];
      const float decodes = link.SuccessProbability(
          {.signal = signal,
           .noise = 1 + static_cast<float>(order) * batch.estimation_noise[lane],
           .later = later[order][lane],
           .earlier = earlier[lane],
           .later_squares = later_squares[order][lane],
           .earlier_squares = earlier_squares[lane]},
          {.threshold = place.threshold[lane], .variance_db2 = place.variance_db2[lane]});
      const float failure_value = place.failure_value[lane];
      const float reached = all_earlier_decode[lane];
      value[lane] += reached * (decodes * place.value[lane] + (1 - decodes) * failure_value) +
                     (1 - reached) * Least(failure_value, 0);
      all_earlier_decode[lane] = reached * Most(decodes, 1e-4F);  // Never subnormal, which is slow.
      earlier[lane] += signal;
      earlier_squares[lane] += signal * signal;
    }
  }
  std::copy_n(value, kLanes, batch.expected_value.begin());
}

template <int kLanes>
void EvaluateLanes(GroupBatch& batch, int max_size, const LinkForecast& link, bool sets_powers) {
  // Pad the shorter groups with members that have no signal and no value.
  for (int order = 0; order < max_size; ++order) {
    Place& place = batch.places[order];
    for (int lane = 0; lane < kLanes; ++lane) {
      const float is_member = order < batch.sizes[lane] ? 1 : 0;
      place.min_signal[lane] *= is_member;
      place.signal[lane] = place.max_signal[lane] *= is_member;
      place.value[lane] *= is_member;
      place.failure_value[lane] *= is_member;
      place.threshold[lane] += 1 - is_member;
    }
  }
  if (sets_powers) SetLeastSignals<kLanes>(batch, max_size, link.residual);
  SetExpectedValues<kLanes>(batch, max_size, link);
}

void Evaluate(GroupBatch& batch, int lanes, int max_size, const LinkForecast& link,
              bool sets_powers) {
  constexpr int kHalf = GroupBatch::kLanes / 2;
  lanes <= kHalf ? EvaluateLanes<kHalf>(batch, max_size, link, sets_powers)
                 : EvaluateLanes<GroupBatch::kLanes>(batch, max_size, link, sets_powers);
}

constexpr int kTuningLanes = 8;
using Steps = std::array<float, kTuningLanes>;

// Each lane shifts the members' targets by different steps. Keeps the best lane, and returns its
// expected value.
template <typename StepsOf>
float TrySteps(NomaGroup& group, const LinkForecast& link, GroupBatch& batch, StepsOf steps_of) {
  constexpr float kStepDeviations = 0.3F;
  const float log_step = FastLog2(link.Spread(kStepDeviations));
  for (int order = 0; order < group.size; ++order) {
    const Steps& steps = steps_of(order);
    const float target = group.members[order].target_sinr;
    for (int lane = 0; lane < kTuningLanes; ++lane) {
      batch.places[order].target_sinr[lane] = target * FastExp2(log_step * steps[lane]);
    }
  }
  SetLeastSignals<kTuningLanes>(batch, group.size, link.residual);
  SetExpectedValues<kTuningLanes>(batch, group.size, link);
  int best = 0;
  for (int lane = 1; lane < kTuningLanes; ++lane) {
    best = batch.expected_value[lane] > batch.expected_value[best] ? lane : best;
  }
  for (int order = 0; order < group.size; ++order) {
    group.members[order].target_sinr = batch.places[order].target_sinr[best];
    group.members[order].signal = batch.places[order].signal[best];
  }
  return batch.expected_value[best];
}

float Tune(NomaGroup& group, const LinkForecast& link, GroupBatch& batch) {
  const auto fill = [](auto& lanes, float value) {
    std::fill_n(lanes.begin(), kTuningLanes, value);
  };
  fill(batch.estimation_noise, EstimationNoise(group.shape));
  for (int order = 0; order < group.size; ++order) {
    const GroupMember& member = group.members[order];
    Place& place = batch.places[order];
    fill(place.threshold, member.rate.threshold);
    fill(place.variance_db2, member.rate.variance_db2);
    fill(place.min_signal, member.min_signal);
    fill(place.max_signal, member.max_signal);
    fill(place.value, member.value);
    fill(place.failure_value, member.failure_value);
  }
  // First shift all targets together, or the last member's by less, since its failure affects no
  // other member.
  static constexpr Steps kOfLast = {0, 1, 2, 3, 5, -1, 1, 3};
  static constexpr Steps kOfOthers = {0, 1, 2, 3, 5, 1, 3, 6};
  const float value = TrySteps(group, link, batch, [&](int order) -> const Steps& {
    return order == group.size - 1 ? kOfLast : kOfOthers;
  });
  if (group.size < 3) return value;
  // Then shift one member at a time. The table starts from the last member.
  static constexpr std::array<Steps, 4> kOfOne = {{{0, 1, -1.5F, 0, 0, 0, 0, 0},
                                                   {0, 0, 0, 1, -1, 0, 0, 0},
                                                   {0, 0, 0, 0, 0, 1.5F, -1, 0},
                                                   {0, 0, 0, 0, 0, 0, 0, 1.5F}}};
  return TrySteps(group, link, batch, [&](int order) -> const Steps& {
    return kOfOne[std::min(group.size - 1 - order, 3)];
  });
}

}  // namespace
}  // namespace noma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noma {

HWY_EXPORT(Evaluate);
HWY_EXPORT(Tune);

void EvaluateGroups(GroupBatch& batch, int lanes, int max_size, const LinkForecast& link,
                    bool sets_powers) {
  NOMA_DCHECK(lanes <= GroupBatch::kLanes && max_size >= 1 && max_size <= kMaxNrGroup);
  HWY_DYNAMIC_DISPATCH(Evaluate)(batch, lanes, max_size, link, sets_powers);
}

float TunePowers(NomaGroup& group, const LinkForecast& link, GroupBatch& scratch) {
  NOMA_DCHECK(group.size >= 1 && group.size <= kMaxNrGroup);
  return HWY_DYNAMIC_DISPATCH(Tune)(group, link, scratch);
}

}  // namespace noma
#endif
