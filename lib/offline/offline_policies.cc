#include "lib/offline/offline_policies.h"

#include <algorithm>
#include <array>

#include "lib/base/text.h"
#include "lib/offline/opt.h"
#include "lib/offline/opt_split.h"
#include "lib/offline/schedule_checker.h"
#include "lib/offline/zz.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

StatusOr<FrameSchedule> RunZz(const FrameProblem& problem, const CellConfig& /*cell*/,
                              const OfflineSettings& /*settings*/) {
  NOMA_ASSIGN_OR_RETURN(Assignment assignment, SolveZz(problem));
  return ScheduleOf(problem, {std::move(assignment), static_cast<int>(problem.packets.size())});
}

StatusOr<FrameSchedule> RunOpt(const FrameProblem& problem, const CellConfig& /*cell*/,
                               const OfflineSettings& settings) {
  return ScheduleOf(problem, SolveOpt(problem, settings.time_limit_seconds));
}

StatusOr<FrameSchedule> RunOptSplit(const FrameProblem& problem, const CellConfig& cell,
                                    const OfflineSettings& settings) {
  return SolveOptSplit(problem, cell, settings.time_limit_seconds);
}

constexpr std::array kOfflinePolicies = {
    OfflinePolicyInfo{.name = "zz",
                      .summary = "offline: pairs from a greedy independent set; groups of 2 only",
                      .solve = RunZz,
                      .only_max_group = 2},
    OfflinePolicyInfo{.name = "opt",
                      .summary = "offline: the most that a frame can serve at the chosen powers",
                      .solve = RunOpt,
                      .is_exact = true},
    OfflinePolicyInfo{.name = "opt-split",
                      .summary = "offline: bounds on opt if packets and their energy may be split",
                      .solve = RunOptSplit,
                      .splits_packets = true},
};

}  // namespace

std::span<const OfflinePolicyInfo> OfflinePolicies() { return kOfflinePolicies; }

const OfflinePolicyInfo* FindOfflinePolicy(std::string_view name) {
  for (const OfflinePolicyInfo& policy : kOfflinePolicies) {
    if (policy.name == name) return &policy;
  }
  return nullptr;
}

StatusOr<OfflineScheduler> OfflineScheduler::Create(const CellConfig& config,
                                                    const OfflineSettings& settings) {
  const OfflinePolicyInfo* const policy = FindOfflinePolicy(config.policy);
  if (policy == nullptr) {
    return Invalid("policy is {}; the offline policies are {}", Quoted(config.policy),
                   NamesIn(kOfflinePolicies));
  }
  if (policy->only_max_group != 0 && policy->only_max_group != config.max_group) {
    return Invalid("policy {} is defined only for max_group = {}, and max_group is {}",
                   policy->name, policy->only_max_group, config.max_group);
  }
  NOMA_RETURN_IF_ERROR(CheckRange("time_limit_seconds", settings.time_limit_seconds, 0,
                                  OfflineSettings::kMaxSeconds));
  const CandidateFilter filter =
      policy->splits_packets ? CandidateFilter::kAll : CandidateFilter::kDecodesAlone;
  NOMA_ASSIGN_OR_RETURN(FrameProblemBuilder builder, FrameProblemBuilder::Create(config, filter));
  return OfflineScheduler(config, settings, std::move(builder));
}

StatusOr<OfflineFrame> OfflineScheduler::Schedule(std::span<const SlotReport> reports) {
  NOMA_ASSIGN_OR_RETURN(const FrameProblem problem, BuildProblem(reports));
  return Solve(problem);
}

StatusOr<OfflineFrame> OfflineScheduler::Solve(const FrameProblem& problem) const {
  NOMA_ASSIGN_OR_RETURN(const FrameSchedule schedule,
                        FindOfflinePolicy(config_.policy)->solve(problem, config_, settings_));
  StatusOr<CheckedSchedule> checked = CheckSchedule(problem, config_, schedule);
  if (!checked.ok()) {
    return Error(StatusCode::kInternal, "{} made a wrong schedule for frame {}: {}", config_.policy,
                 problem.idle_result.frame, MessageOf(checked.status()));
  }
  OfflineFrame frame{.decisions = std::move(checked->decisions),
                     .result = problem.idle_result,
                     .upper_bound = schedule.upper_bound,
                     .servable = CountServable(problem)};
  frame.result.devices.clear();
  frame.result.nsd = checked->served;
  if (config_.charge == Charge::kGrant) {
    for (const Decision& decision : frame.decisions) {
      for (const Grant& grant : decision.grants) {
        frame.result.energy_j += DbmToWatts(grant.power_dbm) * config_.slot_seconds;
      }
    }
  }
  return frame;
}

}  // namespace noma
