#include "lib/offline/offline_policies.h"

#include <algorithm>
#include <array>

#include "lib/base/text.h"
#include "lib/offline/opt.h"
#include "lib/offline/zz.h"
#include "lib/radio/group_checker.h"
#include "lib/radio/sinr.h"

namespace noma {
namespace {

StatusOr<FrameSolution> RunZz(const FrameProblem& problem, const OfflineSettings& /*settings*/) {
  NOMA_ASSIGN_OR_RETURN(Assignment assignment, SolveZz(problem));
  return FrameSolution{std::move(assignment), static_cast<int>(problem.packets.size())};
}

StatusOr<FrameSolution> RunOpt(const FrameProblem& problem, const OfflineSettings& settings) {
  return SolveOpt(problem, settings.time_limit_seconds);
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
};

Status AppendGrants(const FrameProblem& problem, const ResourceBlock& block, const Members& members,
                    std::vector<Grant>& grants) {
  const size_t first = grants.size();
  int order = static_cast<int>(members.size());
  grants.resize(first + order);
  std::vector<Transmission> group(order);
  Interference interference;
  for (const int member : members) {
    const double received_db = block.candidates[member].received_db;
    const ServablePacket& packet = problem.packets[block.candidates[member].packet];
    group[--order] = {packet.device, received_db, packet.min_sinr_db};
    grants[first + order] = {.rb = block.rb,
                             .decode_order = order,
                             .device = packet.device,
                             .power_dbm = packet.power_dbm,
                             .sinr_db = static_cast<float>(received_db - interference.rise_db()),
                             .bits = packet.bits};
    interference.Add(received_db);
  }
  return CheckGroup(group, problem.max_group);
}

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
  NOMA_ASSIGN_OR_RETURN(FrameScout scout, FrameScout::Create(config));
  return OfflineScheduler(config, settings, std::move(scout));
}

StatusOr<OfflineFrame> OfflineScheduler::Schedule(std::span<const SlotReport> reports) {
  NOMA_ASSIGN_OR_RETURN(const FrameProblem problem, Pose(reports));
  return Solve(problem);
}

StatusOr<OfflineFrame> OfflineScheduler::Solve(const FrameProblem& problem) const {
  NOMA_ASSIGN_OR_RETURN(const FrameSolution solution,
                        FindOfflinePolicy(config_.policy)->solve(problem, settings_));
  OfflineFrame frame{.result = problem.idle_result,
                     .upper_bound = solution.upper_bound,
                     .servable = static_cast<int>(problem.packets.size())};
  frame.result.devices.clear();
  frame.result.nsd = CountServed(solution.assignment);
  for (size_t i = 0; i < problem.blocks.size(); ++i) {
    if (solution.assignment[i].empty()) continue;
    const SlotTime time{frame.result.frame, problem.blocks[i].slot};
    if (frame.decisions.empty() || frame.decisions.back().time != time) {
      frame.decisions.push_back({time});
    }
    const Status status = AppendGrants(problem, problem.blocks[i], solution.assignment[i],
                                       frame.decisions.back().grants);
    if (!status.ok()) {
      return Error(StatusCode::kInternal, "{} made a wrong group in frame {} slot {}: {}",
                   config_.policy, time.frame, time.slot, MessageOf(status));
    }
  }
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
