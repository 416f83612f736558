// A replay against a server that may restart at any moment.
//
// A restarted server has lost the frames that it had not stored. So each report is kept until
// its frame's result has arrived, and after an outage the link sends again whatever the cell lacks.
// The cell is deterministic, so the results are those of a run without the outage, unless the cell
// holds channel reports, which a restart loses.
#include <atomic>
#include <deque>

#include <spdlog/spdlog.h>

#include "client/sim/replay/cell_link.h"
#include "client/sim/replay/remote_cell.h"

namespace noma {
namespace {

using Clock = Latencies::Clock;
using Seconds = std::chrono::duration<double>;

constexpr size_t kMaxUnconfirmedReports = 2'000;

class RemoteLink final : public CellLink {
 public:
  explicit RemoteLink(RemoteOptions options) : options_(std::move(options)) {}

  Status Open(const CellConfig& config) {
    NOMA_ASSIGN_OR_RETURN(remote_, OpenRemoteCell(config, options_));
    return OkStatus();
  }

  FrameNumber first_frame() const override { return remote_.first_frame; }
  std::string cell_id() const override { return remote_.client->cell_id(); }

  Status Schedule(const SlotReport& report, std::vector<Decision>& decisions) override {
    while (!unconfirmed_.empty() &&
           unconfirmed_.front().time.frame < remote_.watcher->next_frame()) {
      unconfirmed_.pop_front();
      --answered_;
    }
    if (unconfirmed_.size() >= kMaxUnconfirmedReports && unconfirmed_.back().ends_frame)
      NOMA_RETURN_IF_ERROR(Drain());
    unconfirmed_.push_back(report);
    if (report.ends_frame) last_ended_frame_ = report.time.frame;
    NOMA_RETURN_IF_ERROR(WithRetries([this] { return SendUnanswered(); }));
    FromProto(decision_, decisions.emplace_back());
    return OkStatus();
  }

  Status Drain() override {
    if (!last_ended_frame_) return OkStatus();
    return WithRetries([this] {
      NOMA_RETURN_IF_ERROR(SendUnanswered());
      NOMA_ASSIGN_OR_RETURN(const bool has_result,
                            remote_.watcher->WaitFor(*last_ended_frame_, kPollInterval));
      if (has_result) return OkStatus();
      return Error(StatusCode::kDeadlineExceeded, "the result of frame {} has not been stored",
                   *last_ended_frame_);
    });
  }

  void TakeResults(std::vector<FrameResult>& results) override { remote_.watcher->Take(results); }

  void Cancel() override {
    is_cancelled_ = true;
    remote_.client->Cancel();
  }

 private:
  Status WithRetries(const std::function<Status()>& attempt) {
    Status last;
    return RetryDuringOutage(Seconds(options_.reconnect_seconds), is_cancelled_, [&] {
      Status status = last.ok() ? OkStatus() : Rewind();
      if (status.ok()) status = attempt();
      if (absl::IsUnavailable(status) && !absl::IsUnavailable(last))
        spdlog::warn("{}; reconnecting", MessageOf(status));
      return last = status;
    });
  }

  // Marks as unanswered the reports that the cell has lost.
  Status Rewind() {
    NOMA_ASSIGN_OR_RETURN(const v1::Cell cell, remote_.client->Get());
    const auto is_known = [&](SlotTime time) {
      return time.frame < cell.first_unfinished_frame() ||
             (cell.has_last_report() && time <= FromProto(cell.last_report()));
    };
    while (answered_ > 0 && !is_known(unconfirmed_[answered_ - 1].time)) --answered_;
    return OkStatus();
  }

  Status SendUnanswered() {
    const Clock::time_point deadline =
        Clock::now() + std::chrono::duration_cast<Clock::duration>(Seconds(options_.await_seconds));
    while (answered_ < unconfirmed_.size()) {
      const SlotReport& report = unconfirmed_[answered_];
      if (options_.await_devices > 0 &&
          (answered_ == 0 || unconfirmed_[answered_ - 1].ends_frame)) {
        NOMA_ASSIGN_OR_RETURN(const bool is_ready, AwaitAgents(FrameAfterLastAnswered(), deadline));
        if (!is_ready) {
          // They may be waiting for a result that a restart has lost.
          NOMA_RETURN_IF_ERROR(Rewind());
          continue;
        }
      }
      ToProto(report, report_);
      const bool is_resend = report.time <= last_answered_;
      report_.set_is_resend(is_resend);
      const Clock::time_point start = Clock::now();
      const Status status = remote_.client->Exchange(report_, decision_);
      if (is_resend && (absl::IsInvalidArgument(status) || absl::IsFailedPrecondition(status))) {
        // The cell was updated after it first answered this report, so no retry can succeed.
        spdlog::warn("frame {} slot {} cannot be sent again: {}", report.time.frame,
                     report.time.slot, MessageOf(status));
        ++answered_;
        continue;
      }
      NOMA_RETURN_IF_ERROR(status);
      last_answered_ = std::max(last_answered_, std::optional(report.time));
      latencies_.Add(Clock::now() - start);
      ++answered_;
    }
    return OkStatus();
  }

  // Agents plan the whole round of this frame. That is the next report's round, unless the report
  // is padding after skipped rounds, which needs no choices.
  FrameNumber FrameAfterLastAnswered() const {
    return answered_ > 0 ? unconfirmed_[answered_ - 1].time.frame + 1
                         : remote_.watcher->next_frame();
  }

  StatusOr<bool> AwaitAgents(FrameNumber frame, Clock::time_point deadline) {
    NOMA_ASSIGN_OR_RETURN(const v1::AwaitChoicesResponse state,
                          remote_.client->AwaitChoices(frame, options_.await_devices,
                                                       Seconds(kPollInterval).count()));
    if (state.ready() || Clock::now() < deadline) return state.ready();
    return MissingAgentsError(options_, *remote_.client, state, frame);
  }

  const RemoteOptions options_;
  std::atomic<bool> is_cancelled_ = false;
  RemoteCell remote_;
  std::optional<FrameNumber> last_ended_frame_;

  std::deque<SlotReport> unconfirmed_;
  size_t answered_ = 0;  // The first this many of unconfirmed_ have reached the cell.
  std::optional<SlotTime> last_answered_;
  v1::SlotReport report_;
  v1::SlotDecision decision_;
};

}  // namespace

StatusOr<std::unique_ptr<CellLink>> LinkToServer(const CellConfig& config,
                                                 const RemoteOptions& options) {
  auto link = std::make_unique<RemoteLink>(options);
  NOMA_RETURN_IF_ERROR(link->Open(config));
  return link;
}

}  // namespace noma
