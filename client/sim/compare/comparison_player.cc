#include "client/sim/compare/comparison_player.h"

#include <algorithm>

#include "client/sim/parallel.h"
#include "lib/base/text.h"
#include "lib/scheduling/policies.h"

namespace noma {
namespace {

void AddDecision(const Decision& decision, double slot_seconds, FrameScore& score) {
  double watts = 0;
  for (const Grant& grant : decision.grants) {
    watts += DbmToWatts(grant.power_dbm);
    score.served_devices.push_back(grant.device);
  }
  score.sent_j += watts * slot_seconds;
}

void AddResult(const FrameResult& result, FrameScore& score) {
  score.packets = result.packets_offered;
  score.served = result.nsd;
  score.charged_j = result.energy_j;
}

class OnlinePlayer final : public Player {
 public:
  explicit OnlinePlayer(Cell cell) : cell_(std::move(cell)) {}

  StatusOr<std::vector<FrameScore>> Play(std::span<const FrameReports> frames,
                                         int /*threads*/) override {
    std::vector<FrameScore> scores;
    for (const FrameReports& reports : frames) {
      FrameScore& score = scores.emplace_back();
      for (const SlotReport& report : reports) {
        NOMA_RETURN_IF_ERROR(cell_.Schedule(report));
        AddDecision(cell_.decision(), cell_.config().slot_seconds, score);
      }
      AddResult(cell_.closed_frames().back(), score);
    }
    return scores;
  }

 private:
  Cell cell_;
};

class OfflinePlayer final : public Player {
 public:
  OfflinePlayer(OfflineScheduler scheduler, double slot_seconds)
      : scheduler_(std::move(scheduler)), slot_seconds_(slot_seconds) {}

  StatusOr<std::vector<FrameScore>> Play(std::span<const FrameReports> frames,
                                         int threads) override {
    std::vector<FrameProblem> problems;
    for (const FrameReports& reports : frames) {
      NOMA_ASSIGN_OR_RETURN(problems.emplace_back(), scheduler_.Pose(reports));
    }
    std::vector<FrameScore> scores(frames.size());
    NOMA_RETURN_IF_ERROR(ParallelFor(std::ssize(frames), threads, [&](int64_t i) -> Status {
      NOMA_ASSIGN_OR_RETURN(const OfflineFrame frame, scheduler_.Solve(problems[i]));
      AddResult(frame.result, scores[i]);
      scores[i].upper_bound = frame.upper_bound;
      scores[i].servable = frame.servable;
      for (const Decision& decision : frame.decisions) {
        AddDecision(decision, slot_seconds_, scores[i]);
      }
      return OkStatus();
    }));
    return scores;
  }

 private:
  OfflineScheduler scheduler_;
  double slot_seconds_;
};

}  // namespace

StatusOr<std::unique_ptr<Player>> Player::Create(const CellConfig& config,
                                                 const OfflineSettings& offline) {
  if (FindOfflinePolicy(config.policy) != nullptr) {
    NOMA_ASSIGN_OR_RETURN(OfflineScheduler scheduler, OfflineScheduler::Create(config, offline));
    return std::make_unique<OfflinePlayer>(std::move(scheduler), config.slot_seconds);
  }
  const auto is_named = [&](const PolicyInfo& policy) { return policy.name == config.policy; };
  if (std::none_of(Policies().begin(), Policies().end(), is_named)) {
    return Invalid("{} is not a policy; there are {}, {}{}", Quoted(config.policy),
                   NamesIn(Policies()), NamesIn(OfflinePolicies()),
                   DidYouMeanOneOf(config.policy, Policies(), OfflinePolicies()));
  }
  NOMA_ASSIGN_OR_RETURN(Cell cell, Cell::Create(config));
  return std::make_unique<OnlinePlayer>(std::move(cell));
}

}  // namespace noma
