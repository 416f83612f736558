// A replay against a server that may restart at any moment.
//
// A restarted server has forgotten the frames that it had not stored. So each report is kept until
// its frame's result has come, and after an outage the link sends again whatever the cell lacks.
// The cell is deterministic, so the run goes on as if nothing had happened, unless the cell holds
// channel reports, which a restart forgets.
#include <atomic>
#include <deque>
#include <thread>

#include <spdlog/spdlog.h>

#include "client/sim/replay/cell_link.h"
#include "client/sim/replay/result_watcher.h"
#include "lib/cell/settings.h"

namespace noma {
namespace {

using Clock = Latencies::Clock;
using Seconds = std::chrono::duration<double>;

// How long any one wait lasts before we check that the server still has what we sent.
constexpr std::chrono::milliseconds kWaitSlice(250);
constexpr size_t kMaxKeptReports = 2'000;

// Repeats `attempt` through an outage of up to `patience`.
Status Persist(Seconds patience, const std::atomic<bool>& is_cancelled,
               const std::function<Status()>& attempt) {
  std::optional<Clock::time_point> outage_start;
  while (true) {
    Status status = attempt();
    // Our own lost stream may hold the cell for a while yet.
    const bool may_pass = IsOutage(status) || (outage_start && absl::IsAborted(status));
    if (!may_pass || is_cancelled) return status;
    if (!outage_start) outage_start = Clock::now();
    if (Clock::now() - *outage_start >= patience) return status;
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
}

class RemoteLink final : public CellLink {
 public:
  explicit RemoteLink(RemoteOptions options) : options_(std::move(options)) {}

  Status Open(const CellConfig& config) {
    // At the start, a wrong address is likelier than a restart.
    const Seconds patience(std::min(options_.reconnect_seconds, 3.0));
    return At(options_.connection.server,
              Persist(patience, is_cancelled_, [&] { return OpenCell(config); }));
  }

  FrameNumber first_frame() const override { return first_frame_; }
  std::string cell_id() const override { return cell_->cell_id(); }

  Status Schedule(const SlotReport& report, std::vector<Decision>& decisions) override {
    while (!kept_.empty() && kept_.front().time.frame < watcher_->next_frame()) {
      kept_.pop_front();
      --answered_;
    }
    if (kept_.size() >= kMaxKeptReports && kept_.back().ends_frame) NOMA_RETURN_IF_ERROR(Drain());
    kept_.push_back(report);
    if (report.ends_frame) last_ended_frame_ = report.time.frame;
    NOMA_RETURN_IF_ERROR(Converse([this] { return SendUnanswered(); }));
    FromProto(decision_, decisions.emplace_back());
    return OkStatus();
  }

  Status Drain() override {
    if (!last_ended_frame_) return OkStatus();
    return Converse([this] {
      NOMA_RETURN_IF_ERROR(SendUnanswered());
      NOMA_ASSIGN_OR_RETURN(const bool has_come, watcher_->WaitFor(*last_ended_frame_, kWaitSlice));
      if (has_come) return OkStatus();
      return Error(StatusCode::kDeadlineExceeded, "the result of frame {} has not been stored",
                   *last_ended_frame_);
    });
  }

  void TakeResults(std::vector<FrameResult>& results) override { watcher_->Take(results); }

  void Cancel() override {
    is_cancelled_ = true;
    cell_->Cancel();
  }

 private:
  Status OpenCell(const CellConfig& config) {
    NOMA_RETURN_IF_ERROR(options_.cell.empty() ? CreateUnusedCell(config)
                                               : JoinOrCreateCell(config));
    NOMA_ASSIGN_OR_RETURN(auto watching,
                          CellClient::Connect(options_.connection, cell_->cell_id()));
    watcher_.emplace(std::move(watching), first_frame_);
    return OkStatus();
  }

  Status CreateUnusedCell(const CellConfig& config) {
    for (int number = 1;; ++number) {
      NOMA_ASSIGN_OR_RETURN(
          cell_, CellClient::Connect(options_.connection, fmt::format("replay-{}", number)));
      const StatusOr<bool> is_new = cell_->Create(config);
      if (is_new.ok() ? *is_new : !absl::IsAlreadyExists(is_new.status())) return is_new.status();
    }
  }

  // Looks first, since a RAN's token may drive a cell but not create one.
  Status JoinOrCreateCell(const CellConfig& config) {
    NOMA_ASSIGN_OR_RETURN(cell_, CellClient::Connect(options_.connection, options_.cell));
    const StatusOr<v1::Cell> cell = cell_->Get();
    if (absl::IsNotFound(cell.status())) return cell_->Create(config).status();
    NOMA_RETURN_IF_ERROR(cell.status());
    NOMA_ASSIGN_OR_RETURN(
        const CellConfig actual,
        FromProto(cell->has_pending_config() ? cell->pending_config() : cell->config()));
    if (actual != config) {
      return Error(StatusCode::kAlreadyExists,
                   "cell {} exists with {}; give its settings as flags, or another --cell",
                   options_.cell, DescribeDifference(actual, config));
    }
    first_frame_ = cell->next_frame();
    if (cell->first_unfinished_frame() == first_frame_) return OkStatus();
    // An earlier driver left in mid-frame, and agents may be waiting for that frame's result.
    const SlotTime last = FromProto(cell->last_report());
    ToProto(SlotReport{.time = {last.frame, last.slot + 1}, .ends_frame = true}, report_);
    return cell_->Exchange(report_, decision_);
  }

  Status Converse(const std::function<Status()>& attempt) {
    Status last;
    return Persist(Seconds(options_.reconnect_seconds), is_cancelled_, [&] {
      Status status = last.ok() ? OkStatus() : Rewind();
      if (status.ok()) status = attempt();
      if (absl::IsUnavailable(status) && !absl::IsUnavailable(last))
        spdlog::warn("{}; reconnecting", MessageOf(status));
      return last = status;
    });
  }

  // Marks as unanswered the reports that the cell has lost.
  Status Rewind() {
    NOMA_ASSIGN_OR_RETURN(const v1::Cell cell, cell_->Get());
    const auto is_known = [&](SlotTime time) {
      return time.frame < cell.first_unfinished_frame() ||
             (cell.has_last_report() && time <= FromProto(cell.last_report()));
    };
    while (answered_ > 0 && !is_known(kept_[answered_ - 1].time)) --answered_;
    return OkStatus();
  }

  Status SendUnanswered() {
    const Clock::time_point deadline =
        Clock::now() + std::chrono::duration_cast<Clock::duration>(Seconds(options_.await_seconds));
    while (answered_ < kept_.size()) {
      const SlotReport& report = kept_[answered_];
      if (options_.await_devices > 0 && (answered_ == 0 || kept_[answered_ - 1].ends_frame)) {
        NOMA_ASSIGN_OR_RETURN(const bool is_ready, AwaitAgents(FrameAfterLastAnswered(), deadline));
        if (!is_ready) {
          // They may be waiting for a result that a restart has lost.
          NOMA_RETURN_IF_ERROR(Rewind());
          continue;
        }
      }
      ToProto(report, report_);
      const Clock::time_point start = Clock::now();
      NOMA_RETURN_IF_ERROR(cell_->Exchange(report_, decision_));
      latencies_.Add(Clock::now() - start);
      ++answered_;
    }
    return OkStatus();
  }

  // Agents plan the whole round that holds this frame, which is the coming report's round unless
  // that report is a bridge over skipped rounds. Either way they are then up to date.
  FrameNumber FrameAfterLastAnswered() const {
    return answered_ > 0 ? kept_[answered_ - 1].time.frame + 1 : watcher_->next_frame();
  }

  StatusOr<bool> AwaitAgents(FrameNumber frame, Clock::time_point deadline) {
    NOMA_ASSIGN_OR_RETURN(
        const v1::AwaitChoicesResponse state,
        cell_->AwaitChoices(frame, options_.await_devices, Seconds(kWaitSlice).count()));
    if (state.ready() || Clock::now() < deadline) return state.ready();
    return Error(StatusCode::kFailedPrecondition,
                 "after {} s, {} of {} devices are registered in cell {} and {} of them have not "
                 "chosen for frame {}; "
                 "is noma-agent running?",
                 options_.await_seconds, state.registered_devices(), options_.await_devices,
                 cell_->cell_id(), state.undecided_devices(), frame);
  }

  const RemoteOptions options_;
  std::atomic<bool> is_cancelled_ = false;
  std::unique_ptr<CellClient> cell_;
  std::optional<ResultWatcher> watcher_;
  FrameNumber first_frame_ = 0;
  std::optional<FrameNumber> last_ended_frame_;

  std::deque<SlotReport> kept_;
  size_t answered_ = 0;  // The first this many of kept_ have reached the cell.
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
