// An NR replay against a server that may restart at any moment.
//
// After an outage it sends only the present report again, as a base station would. The restarted
// cell has lost its queues, so the caller then reports every buffer's level.
#include <spdlog/spdlog.h>

#include "client/sim/replay/remote_cell.h"
#include "client/sim/replay/timed_nr_link.h"
#include "proto/cpp/convert_nr.h"

namespace noma {
namespace {

class NrRemoteLink final : public TimedNrLink {
 public:
  NrRemoteLink(CellConfig config, RemoteOptions options, RemoteCell remote)
      : config_(std::move(config)), options_(std::move(options)), remote_(std::move(remote)) {}

  FrameNumber first_frame() const override { return remote_.first_frame; }
  std::string cell_id() const override { return remote_.client->cell_id(); }

  Status Schedule(const NrReport& report, NrDecision& decision) override {
    NOMA_RETURN_IF_ERROR(WithRetries([&] {
      NOMA_RETURN_IF_ERROR(AwaitAgents(report.time));
      return Exchange(report);
    }));
    if (report.ends_frame) end_of_results_ = known_to_agents_ = report.time.frame + 1;
    FromProto(decision_, decision);
    return OkStatus();
  }

  Status Remove(std::span<const DeviceId> devices) override {
    return WithRetries([&] { return remote_.client->RemoveDevices(devices); });
  }

  bool TakeOutage() override { return std::exchange(had_outage_, false); }

  Status Drain() override {
    return WithRetries([this] {
      if (end_of_results_ <= remote_.first_frame) return OkStatus();
      const FrameNumber last = end_of_results_ - 1;
      NOMA_ASSIGN_OR_RETURN(const bool has_result, remote_.watcher->WaitFor(last, kPollInterval));
      if (has_result) return OkStatus();
      // A restart may have lost the last frames.
      NOMA_ASSIGN_OR_RETURN(const v1::Cell cell, remote_.client->Get());
      end_of_results_ = cell.first_unfinished_frame();
      return Error(StatusCode::kDeadlineExceeded, "the result of frame {} has not been stored",
                   last);
    });
  }

  void TakeResults(std::vector<FrameResult>& results) override { remote_.watcher->Take(results); }

  void Cancel() override {
    is_cancelled_ = true;
    remote_.client->Cancel();
  }

 private:
  using Clock = Latencies::Clock;

  Status WithRetries(const std::function<Status()>& attempt) {
    bool has_warned = false;
    bool is_retry = false;
    return RetryDuringOutage(
        std::chrono::duration<double>(options_.reconnect_seconds), is_cancelled_, [&] {
          Status status =
              std::exchange(is_retry, true) ? remote_.client->Get().status() : OkStatus();
          if (status.ok()) status = attempt();
          if (status.ok()) return status;
          had_outage_ = true;
          known_to_agents_ = remote_.watcher->next_frame();  // Later results may be lost.
          if (absl::IsUnavailable(status) && !std::exchange(has_warned, true)) {
            spdlog::warn("the scheduler: {}; reconnecting", MessageOf(status));
          }
          return status;
        });
  }

  // Waits for the choices of the frame that this report decides. Agents plan only their present
  // round and the next, so this never waits for a later frame.
  Status AwaitAgents(SlotTime time) {
    if (options_.await_devices == 0) return OkStatus();
    const FrameNumber round = config_.frames_per_round;
    const FrameNumber decided =
        SlotsAfter(time, config_.grant_lead_slots, config_.slots_per_frame).frame;
    const Clock::time_point start = Clock::now();
    while (true) {
      const FrameNumber frame = std::min(decided, (known_to_agents_ / round + 2) * round - 1);
      if (frame <= awaited_frame_) return OkStatus();
      NOMA_ASSIGN_OR_RETURN(
          const v1::AwaitChoicesResponse state,
          remote_.client->AwaitChoices(frame, options_.await_devices,
                                       std::chrono::duration<double>(kPollInterval).count()));
      if (state.ready()) {
        awaited_frame_ = frame;
      } else if (Clock::now() - start >= std::chrono::duration<double>(options_.await_seconds)) {
        return MissingAgentsError(options_, *remote_.client, state, frame);
      }
    }
  }

  Status Exchange(const NrReport& report) {
    ToProto(report, report_);
    // The updates in one message must all set the same fields, so the others are sent first.
    for (std::span<const DeviceUpdate> rest = report.updates; !rest.empty();) {
      rest = rest.subspan(ToProto(rest, *report_.mutable_settings()));
      if (!rest.empty()) NOMA_RETURN_IF_ERROR(remote_.client->UpdateDevices(report_.settings()));
    }
    const Clock::time_point start = Clock::now();
    NOMA_RETURN_IF_ERROR(remote_.client->Exchange(report_, decision_));
    latencies_.Add(Clock::now() - start);
    return OkStatus();
  }

  const CellConfig config_;
  const RemoteOptions options_;
  RemoteCell remote_;
  std::atomic<bool> is_cancelled_ = false;
  bool had_outage_ = false;
  FrameNumber end_of_results_ = remote_.first_frame;
  FrameNumber known_to_agents_ = remote_.first_frame;  // Agents get the results before it.
  std::optional<FrameNumber> awaited_frame_;
  v1::NrSlotReport report_;
  v1::NrSlotDecision decision_;
};

}  // namespace

StatusOr<std::unique_ptr<TimedNrLink>> LinkNrToServer(const CellConfig& config,
                                                      const RemoteOptions& options) {
  NOMA_ASSIGN_OR_RETURN(RemoteCell remote, OpenRemoteCell(config, options));
  return std::make_unique<NrRemoteLink>(config, options, std::move(remote));
}

}  // namespace noma
