#include "lib/experiment/frame_player.h"

#include <absl/container/flat_hash_set.h>

#include "lib/base/check.h"
#include "lib/base/text.h"
#include "lib/experiment/parallel.h"
#include "lib/paper/policies.h"

namespace noma {
namespace {

// `verdicts` has one entry for each grant, or none with a perfect receiver.
void AddDecision(const Decision& decision, std::span<const Feedback> verdicts, double slot_seconds,
                 bool keeps_grants, FrameScore& score) {
  double watts = 0;
  for (size_t i = 0; i < decision.grants.size(); ++i) {
    const Grant& grant = decision.grants[i];
    const bool is_decoded = verdicts.empty() || verdicts[i].decoded;
    watts += DbmToWatts(grant.power_dbm);
    if (is_decoded) score.served_devices.push_back(grant.device);
    if (keeps_grants) score.grants.push_back({decision.time, grant, is_decoded});
  }
  score.sent_j += watts * slot_seconds;
  score.served = static_cast<int>(score.served_devices.size());
}

// A packet that was split has a grant for each piece.
void CountEachDeviceOnce(FrameScore& score) {
  absl::flat_hash_set<DeviceId> seen;
  std::erase_if(score.served_devices, [&](DeviceId device) { return !seen.insert(device).second; });
  score.served = static_cast<int>(score.served_devices.size());
}

void AddResult(const FrameResult& result, FrameScore& score) {
  score.packets = result.packets_offered;
  score.charged_j = result.energy_j;
}

class OnlinePlayer final : public Player {
 public:
  OnlinePlayer(Cell cell, const PlayerSettings& settings)
      : cell_(std::move(cell)), keeps_grants_(settings.keeps_grants) {
    if (!settings.receiver.is_perfect()) receiver_.emplace(settings.receiver, cell_.config());
  }

  StatusOr<std::vector<FrameScore>> Play(std::span<const FrameReports> frames,
                                         int /*threads*/) override {
    std::vector<FrameScore> scores;
    for (const FrameReports& reports : frames) {
      FrameScore& score = scores.emplace_back();
      for (const SlotReport& report : reports) NOMA_RETURN_IF_ERROR(PlaySlot(report, score));
      NOMA_DCHECK(!cell_.closed_frames().empty());
      AddResult(cell_.closed_frames().back(), score);
    }
    return scores;
  }

 private:
  Status PlaySlot(const SlotReport& report, FrameScore& score) {
    NOMA_RETURN_IF_ERROR(cell_.Schedule(receiver_ ? WithFeedback(report) : report));
    const size_t first_verdict = pending_feedback_.size();
    if (receiver_) receiver_->Receive(cell_.decision(), pending_feedback_);
    AddDecision(cell_.decision(), std::span(pending_feedback_).subspan(first_verdict),
                cell_.config().slot_seconds, keeps_grants_, score);
    return OkStatus();
  }

  const SlotReport& WithFeedback(const SlotReport& report) {
    report_ = report;
    MoveDueFeedback(pending_feedback_, report_);
    return report_;
  }

  Cell cell_;
  bool keeps_grants_;
  std::optional<Receiver> receiver_;
  std::vector<Feedback> pending_feedback_;
  SlotReport report_;
};

class OfflinePlayer final : public Player {
 public:
  OfflinePlayer(OfflineScheduler scheduler, double slot_seconds, bool keeps_grants)
      : scheduler_(std::move(scheduler)),
        slot_seconds_(slot_seconds),
        keeps_grants_(keeps_grants) {}

  StatusOr<std::vector<FrameScore>> Play(std::span<const FrameReports> frames,
                                         int threads) override {
    std::vector<FrameProblem> problems;
    for (const FrameReports& reports : frames) {
      NOMA_ASSIGN_OR_RETURN(problems.emplace_back(), scheduler_.BuildProblem(reports));
    }
    std::vector<FrameScore> scores(frames.size());
    NOMA_RETURN_IF_ERROR(ParallelFor(std::ssize(frames), threads, [&](int64_t i) -> Status {
      NOMA_ASSIGN_OR_RETURN(const OfflineFrame frame, scheduler_.Solve(problems[i]));
      AddResult(frame.result, scores[i]);
      scores[i].upper_bound = frame.upper_bound;
      scores[i].servable = frame.servable;
      for (const Decision& decision : frame.decisions) {
        AddDecision(decision, {}, slot_seconds_, keeps_grants_, scores[i]);
      }
      CountEachDeviceOnce(scores[i]);
      return OkStatus();
    }));
    return scores;
  }

 private:
  OfflineScheduler scheduler_;
  double slot_seconds_;
  bool keeps_grants_;
};

}  // namespace

StatusOr<std::unique_ptr<Player>> Player::Create(const CellConfig& config,
                                                 const PlayerSettings& settings,
                                                 std::unique_ptr<Policy> policy) {
  NOMA_RETURN_IF_ERROR(Validate(settings.receiver));
  if (FindOfflinePolicy(config.policy) != nullptr) {
    if (!settings.receiver.is_perfect()) {
      return Invalid("policy {} is offline, so it needs a perfect receiver", config.policy);
    }
    NOMA_ASSIGN_OR_RETURN(OfflineScheduler scheduler,
                          OfflineScheduler::Create(config, settings.offline));
    return std::make_unique<OfflinePlayer>(std::move(scheduler), config.slot_seconds,
                                           settings.keeps_grants);
  }
  if (FindByName(Policies(), config.policy) == nullptr) {
    return Invalid("{} is not a policy; there are {}, {}{}", Quoted(config.policy),
                   NamesIn(Policies()), NamesIn(OfflinePolicies()),
                   DidYouMeanOneOf(config.policy, Policies(), OfflinePolicies()));
  }
  NOMA_ASSIGN_OR_RETURN(Cell cell, Cell::Create(config));
  if (policy) cell.SetPolicy(std::move(policy));
  return std::make_unique<OnlinePlayer>(std::move(cell), settings);
}

std::vector<std::string> OnlinePoliciesFor(int max_group) {
  std::vector<std::string> names;
  for (const PolicyInfo& policy : Policies()) {
    if (FindPolicy(policy.name, max_group).ok()) names.emplace_back(policy.name);
  }
  return names;
}

}  // namespace noma
