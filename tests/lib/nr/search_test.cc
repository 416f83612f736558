#include <gtest/gtest.h>

#include "lib/base/random.h"
#include "lib/nr/search/headroom.h"
#include "lib/nr/search/noma_group.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

// So wide that estimating a channel adds next to no noise.
constexpr GroupShape kWide{.prbs = 100'000};

GroupMember FreeMember(float target_sinr, float max_signal = 1e6F) {
  return {.max_signal = max_signal, .target_sinr = target_sinr};
}

float SinrOf(const NomaGroup& group, int order, float residual) {
  std::array<Reception, kMaxNrGroup> receptions;
  for (int i = 0; i < group.size; ++i) receptions[i].signal = group.members[i].signal;
  CompleteReceptions(group.shape, {receptions.data(), static_cast<size_t>(group.size)});
  return receptions[order].signal / receptions[order].Interference(residual);
}

TEST(SetLeastSignals, GivesTheClosedForm) {
  // The last needs 6 × (1 + 0.01 × first), and the first 6 × (1 + last).
  NomaGroup group{kWide, 2, {FreeMember(6), FreeMember(6)}};
  SetLeastSignals(group, 0.01F);
  EXPECT_NEAR(group.members[0].signal, 65.6, 0.1);
  EXPECT_NEAR(group.members[1].signal, 9.94, 0.02);
}

TEST(SetLeastSignals, StaysWithinEachRangeWhenNoSolutionExists) {
  NomaGroup group{kWide, 3, {FreeMember(6, 900), FreeMember(6, 90), FreeMember(6, 9)}};
  SetLeastSignals(group, 0.01F);
  for (const GroupMember& member : group.span()) EXPECT_LE(member.signal, member.max_signal);
  EXPECT_LT(SinrOf(group, 2, 0.01F), 6);
}

TEST(Headroom, TheExampleInItsHeader) {
  const Headroom headroom(/*target_sinr=*/3, /*min_signal=*/0, /*max_signal=*/10);
  EXPECT_FLOAT_EQ(headroom.OpeningFor(Coupling::DecodedFirst(1e-9F, 0)).SinrAt(12), 3);
  EXPECT_NEAR(headroom.OpeningFor(Coupling::DecodedLast(1e-9F, 0, 1)).ceiling, 2.33, 0.01);
}

TEST(Headroom, WhatItAdmitsReachesItsTargets) {
  Random random(1);
  int groups_of_three = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const float residual = std::array{1e-4F, 0.01F, 0.05F}[trial % 3];
    const float range = std::array{1e-9F, 0.16F, 1.0F}[trial / 3 % 3];
    const auto draw = [&] {
      const auto max_signal = static_cast<float>(DbToLinear(random.Uniform(6, 40)));
      return GroupMember{.min_signal = max_signal * range,
                         .max_signal = max_signal,
                         .target_sinr = static_cast<float>(random.Uniform(0.3, 3))};
    };
    NomaGroup group{.shape = {2}, .size = 1, .members = {draw()}};
    const float noise = EstimationNoise(group.shape);
    Headroom headroom(group.members[0].target_sinr, group.members[0].min_signal,
                      group.members[0].max_signal);
    for (int offer = 0; offer < 10 && group.size < 4; ++offer) {
      const GroupMember member = draw();
      const bool goes_first = random.Chance(0.5);
      const Coupling coupling = goes_first ? Coupling::DecodedFirst(residual, noise)
                                           : Coupling::DecodedLast(residual, noise, group.size);
      const Opening opening = headroom.OpeningFor(coupling);
      const float signal = std::min(member.max_signal, opening.ceiling);
      if (signal < member.min_signal || opening.SinrAt(signal) < member.target_sinr) continue;
      headroom.Add(coupling, member.target_sinr, member.min_signal, member.max_signal);
      group.Insert(goes_first ? 0 : group.size, member);
    }
    SetLeastSignals(group, residual);
    for (int order = 0; order < group.size; ++order) {
      ASSERT_GE(SinrOf(group, order, residual), 0.99F * group.members[order].target_sinr) << trial;
    }
    groups_of_three += group.size >= 3 ? 1 : 0;
  }
  EXPECT_GT(groups_of_three, 1000);
}

}  // namespace
}  // namespace noma
