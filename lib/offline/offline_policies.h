// The table of offline policies, and the way to run one on a trace or a scenario:
//
//     NOMA_ASSIGN_OR_RETURN(OfflineScheduler scheduler, OfflineScheduler::Create(config));
//     NOMA_ASSIGN_OR_RETURN(const OfflineFrame frame, scheduler.Schedule(reports_of_one_frame));
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "lib/offline/frame_problem_builder.h"

namespace noma {

struct OfflineSettings {
  static constexpr double kMaxSeconds = 1e6;

  double time_limit_seconds = 10;  // Of processor time, for each frame.
};

struct OfflinePolicyInfo {
  std::string_view name;
  std::string_view summary;
  StatusOr<FrameSchedule> (*solve)(const FrameProblem&, const CellConfig&, const OfflineSettings&);
  int only_max_group = 0;       // The one group size that it is defined for; 0 for any.
  bool is_exact = false;        // It is below its upper bound only when it hits a limit.
  bool splits_packets = false;  // A packet may have several grants, each with a part of its bits.

  // Whether its upper bound is worth reporting.
  bool proves_bounds() const { return is_exact || splits_packets; }
};

std::span<const OfflinePolicyInfo> OfflinePolicies();

// Null for any other name.
const OfflinePolicyInfo* FindOfflinePolicy(std::string_view name);

struct OfflineFrame {
  std::vector<Decision> decisions;  // One for each slot that has grants, in order.
  FrameResult result;               // Without `devices`.
  int upper_bound = 0;              // No schedule under the policy's rules serves more.
  int servable = 0;                 // Packets that would decode alone in their best block.

  bool is_proven_optimal() const { return result.nsd == upper_bound; }
};

class OfflineScheduler {
 public:
  // Runs config.policy. Refuses one that is not offline or does not fit the cell.
  static StatusOr<OfflineScheduler> Create(const CellConfig& config,
                                           const OfflineSettings& settings = {});

  // Takes what FrameProblemBuilder::Build takes. Every schedule is checked by CheckSchedule.
  StatusOr<OfflineFrame> Schedule(std::span<const SlotReport> reports);

  // The two halves of Schedule. Problems are built in order, and may then be solved in parallel.
  StatusOr<FrameProblem> BuildProblem(std::span<const SlotReport> reports) {
    return builder_.Build(reports);
  }
  StatusOr<OfflineFrame> Solve(const FrameProblem& problem) const;

 private:
  OfflineScheduler(CellConfig config, const OfflineSettings& settings, FrameProblemBuilder builder)
      : config_(std::move(config)), settings_(settings), builder_(std::move(builder)) {}

  CellConfig config_;
  OfflineSettings settings_;
  FrameProblemBuilder builder_;
};

}  // namespace noma
