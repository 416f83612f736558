#include "client/sim/replay/cell_link.h"
#include "lib/base/check.h"
#include "lib/offline/offline_policies.h"
#include "lib/paper/cell.h"

namespace noma {
namespace {

class LocalLink : public CellLink {
 public:
  void TakeResults(std::vector<FrameResult>& results) override {
    std::move(results_.begin(), results_.end(), std::back_inserter(results));
    results_.clear();
  }

 protected:
  std::vector<FrameResult> results_;
};

class OnlineLink final : public LocalLink {
 public:
  OnlineLink(Cell cell, std::optional<Fleet> fleet)
      : cell_(std::move(cell)), fleet_(std::move(fleet)) {}

  Status Schedule(const SlotReport& report, std::vector<Decision>& decisions) override {
    const auto start = Latencies::Clock::now();
    NOMA_RETURN_IF_ERROR(cell_.Schedule(report));
    latencies_.Add(Latencies::Clock::now() - start);
    decisions.push_back(cell_.decision());
    for (const FrameResult& result : cell_.closed_frames()) {
      results_.push_back(result);
      if (fleet_ && fleet_->Observe(result))
        NOMA_RETURN_IF_ERROR(cell_.Choose(fleet_->plan()).status());
    }
    return OkStatus();
  }

 private:
  Cell cell_;
  std::optional<Fleet> fleet_;
};

class OfflineLink final : public LocalLink {
 public:
  OfflineLink(OfflineScheduler scheduler, bool proves_bounds) : scheduler_(std::move(scheduler)) {
    if (proves_bounds) unproven_frames_ = 0;
  }

  Status Schedule(const SlotReport& report, std::vector<Decision>& decisions) override {
    reports_.push_back(report);
    if (!report.ends_frame) return OkStatus();
    NOMA_ASSIGN_OR_RETURN(const OfflineFrame frame, scheduler_.Schedule(reports_));
    reports_.clear();
    decisions.insert(decisions.end(), frame.decisions.begin(), frame.decisions.end());
    results_.push_back(frame.result);
    if (unproven_frames_ && !frame.is_proven_optimal()) ++*unproven_frames_;
    return OkStatus();
  }

  std::optional<int> unproven_frames() const override { return unproven_frames_; }

 private:
  OfflineScheduler scheduler_;
  std::vector<SlotReport> reports_;
  std::optional<int> unproven_frames_;
};

}  // namespace

StatusOr<std::unique_ptr<CellLink>> LinkInProcess(const CellConfig& config,
                                                  std::optional<FleetConfig> agents) {
  NOMA_ASSIGN_OR_RETURN(Cell cell, Cell::Create(config));
  std::optional<Fleet> fleet;
  if (agents) {
    agents->settings = LearnerSettingsOf(config, config.device_defaults);
    NOMA_RETURN_IF_ERROR(cell.Register(agents->devices, config.device_defaults));
    NOMA_ASSIGN_OR_RETURN(fleet, Fleet::Create(*std::move(agents), /*frame=*/0));
    NOMA_RETURN_IF_ERROR(cell.Choose(fleet->plan()).status());
  }
  return std::make_unique<OnlineLink>(std::move(cell), std::move(fleet));
}

StatusOr<std::unique_ptr<CellLink>> LinkOffline(const CellConfig& config,
                                                double time_limit_seconds) {
  NOMA_DCHECK(FindOfflinePolicy(config.policy) != nullptr);
  NOMA_ASSIGN_OR_RETURN(OfflineScheduler scheduler,
                        OfflineScheduler::Create(config, {time_limit_seconds}));
  return std::make_unique<OfflineLink>(std::move(scheduler),
                                       FindOfflinePolicy(config.policy)->proves_bounds());
}

}  // namespace noma
