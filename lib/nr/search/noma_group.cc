#include "lib/nr/search/noma_group.h"

#include <algorithm>
#include <cmath>

#include "lib/base/check.h"

namespace noma {

void NomaGroup::Insert(int decode_order, const GroupMember& member) {
  NOMA_DCHECK(decode_order <= size && size < kMaxNrGroup);
  std::copy_backward(members.begin() + decode_order, members.begin() + size,
                     members.begin() + size + 1);
  members[decode_order] = member;
  ++size;
}

void SetLeastSignals(NomaGroup& group, float residual) {
  float least_total = 0;
  float most_total = 0;
  std::array<float, kMaxNrGroup> ratios{};
  for (int order = 0; order < group.size; ++order) {
    const GroupMember& member = group.members[order];
    least_total += member.min_signal;
    most_total += member.max_signal;
    ratios[order] = member.target_sinr / (1 + residual * member.target_sinr);
  }
  const float estimation_noise = EstimationNoise(group.shape);
  constexpr int kMaxSteps = 6;
  float guess = least_total;
  for (int step = 0; step < kMaxSteps; ++step) {
    float total = 0;
    float slope = 0;  // Of `total`, by `guess`.
    for (int order = group.size - 1; order >= 0; --order) {
      GroupMember& member = group.members[order];
      const float noise = 1 + static_cast<float>(order) * estimation_noise;
      const float needed = ratios[order] * (noise + residual * guess + (1 - residual) * total);
      member.signal = std::clamp(needed, member.min_signal, member.max_signal);
      if (member.signal == needed) slope += ratios[order] * (residual + (1 - residual) * slope);
      total += member.signal;
    }
    if (std::abs(total - guess) <= 1e-3F * total) return;
    // A slope of 1 or more has no solution below the members' own powers.
    guess = slope < 0.999F  ? guess + (total - guess) / (1 - slope)
            : total > guess ? most_total
                            : total;
    guess = std::clamp(guess, least_total, most_total);
  }
}

float ExpectedValue(const NomaGroup& group, const LinkModel& link) {
  std::array<Reception, kMaxNrGroup> receptions;
  for (int order = 0; order < group.size; ++order) {
    receptions[order].signal = group.members[order].signal;
  }
  CompleteReceptions(group.shape, {receptions.data(), static_cast<size_t>(group.size)});
  float value = 0;
  float all_earlier_decode = 1;
  for (int order = 0; order < group.size; ++order) {
    const GroupMember& member = group.members[order];
    const float decodes = link.SuccessProbability(receptions[order], member.rate);
    value += all_earlier_decode * (decodes * member.value + (1 - decodes) * member.failure_value) +
             (1 - all_earlier_decode) * std::min(member.failure_value, 0.0F);
    all_earlier_decode *= decodes;
  }
  return value;
}

void TunePowers(NomaGroup& group, const LinkModel& link) {
  if (group.size == 1) {
    constexpr float kSafeDeviations = 6;  // More power than this only costs energy.
    GroupMember& alone = group.members[0];
    alone.target_sinr =
        alone.rate.threshold * link.decoder_loss() * link.MarginFactor(kSafeDeviations);
    SetLeastSignals(group, link.residual());
    return;
  }
  float best_value = ExpectedValue(group, link);
  // Returns whether any step helped.
  const auto climb = [&](int first, int end, float factor, int max_steps) {
    int steps = 0;
    for (NomaGroup trial = group; steps < max_steps; ++steps) {
      for (int order = first; order < end; ++order) trial.members[order].target_sinr *= factor;
      SetLeastSignals(trial, link.residual());
      const float value = ExpectedValue(trial, link);
      if (value <= best_value) break;
      best_value = value;
      group = trial;
    }
    return steps > 0;
  };
  const float step = link.MarginFactor(0.25F);
  climb(0, group.size, step, 10);
  for (int order = group.size - 1; order >= 0; --order) {
    if (!climb(order, order + 1, step, 4)) climb(order, order + 1, 1 / step, 4);
  }
}

}  // namespace noma
