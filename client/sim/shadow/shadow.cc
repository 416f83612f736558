#include "client/sim/shadow/shadow.h"

#include <thread>

#include <spdlog/spdlog.h>

#include "client/sim/nr_output.h"
#include "client/sim/replay/pacer.h"
#include "lib/base/mutex.h"
#include "lib/simulation/nr_run.h"

namespace noma {
namespace {

constexpr std::chrono::seconds kStatusInterval(10);
// After a stop, the longest wait for the server to answer the last slots.
constexpr std::chrono::seconds kDrainTimeout(5);

class Shadow final : public NrSource {
 public:
  Shadow(const LiveFlags& flags, const NrSetup& setup, Follower& follower, TimedNrLink& link,
         StopSignal& stop)
      : cell_(setup.cell),
        period_(flags.tracking.period_seconds),
        duration_(flags.duration_seconds.value_or(1e9)),
        follower_(follower),
        link_(link),
        stop_(stop),
        tracker_(flags.tracking, setup.cell),
        player_(setup.cell, flags.seed),
        run_(setup, flags.seed, /*replays_feedback=*/false, link, {}) {}

  StatusOr<ShadowResult> Run() {
    std::thread reader([this] { Read(); });
    Status status = run_.Play(*this);
    if (status.ok()) status = run_.Drain();
    {
      const MutexLock lock(mutex_);
      is_done_ = true;
    }
    done_.NotifyOne();
    reader.join();

    const MutexLock lock(mutex_);
    if (has_timed_out_ && !status.ok()) {
      return Error(StatusCode::kUnavailable, "the server did not answer in the last {} s",
                   kDrainTimeout.count());
    }
    NOMA_RETURN_IF_ERROR(FirstError({status, source_status_, tracker_.CheckPci()}));
    if (tracker_.samples() == 0) return follower_.NoSampleError();
    return ShadowResult{.devices = tracker_.devices(),
                        .samples = tracker_.samples(),
                        .devices_present = devices_present_,
                        .frames = frames_,
                        .score = run_.Result().score,
                        .assumptions = tracker_.Assumptions()};
  }

  StatusOr<bool> Next(NrReport& input) override {
    while (time_.slot == 0) {
      pacer_.WaitFor(time_, cell_, stop_);
      NOMA_ASSIGN_OR_RETURN(const bool has_more, StartFrame());
      if (!has_more) return false;
      if (!player_.empty()) break;
      ++time_.frame;
    }
    frames_ += time_.slot == 0 ? 1 : 0;
    input.Reset(time_);
    player_.AddSlot(input);
    time_ = SlotsAfter(time_, 1, cell_.slots_per_frame);
    return true;
  }

  double progress() const override { return 0; }

 private:
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;

  bool MustStop() const { return stop_.requested() || Clock::now() - start_ >= duration_; }

  // Runs on the reader thread. At the end it cancels the link if the server does not answer.
  void Read() {
    std::vector<UeReport> reports;
    for (bool has_more = true; has_more && !stop_.requested();) {
      const StatusOr<bool> polled = follower_.Poll(reports);
      has_more = polled.ok() && *polled;
      const MutexLock lock(mutex_);
      if (is_done_) return;
      for (const UeReport& report : reports) tracker_.Add(report);
      source_status_ = polled.status();
      has_source_ended_ = !has_more;
    }
    const MutexLock lock(mutex_);
    while (!is_done_ && !MustStop()) done_.WaitUntil(mutex_, Clock::now() + kFeedWait);
    const Clock::time_point deadline = Clock::now() + kDrainTimeout;
    while (!is_done_ && done_.WaitUntil(mutex_, deadline)) {
    }
    if (is_done_) return;
    has_timed_out_ = true;
    link_.Cancel();
  }

  // Takes a new period if one is due. Returns false at the end.
  StatusOr<bool> StartFrame() {
    const Clock::time_point now = Clock::now();
    if (MustStop()) return false;
    const Seconds elapsed = std::max<Seconds>(now - period_start_, period_);
    double span_seconds = 0;
    UePeriod period;
    Status pci;
    {
      const MutexLock lock(mutex_);
      const bool is_first = player_.empty() && tracker_.has_new_samples();
      if (!is_first && now - period_start_ < period_) {
        return !(has_source_ended_ && player_.empty());
      }
      if (has_source_ended_ && !tracker_.has_new_samples()) return false;
      span_seconds = tracker_.span_seconds();
      period = tracker_.Take(std::max(elapsed.count(), span_seconds));
      pci = tracker_.CheckPci();
    }

    period_start_ = now;
    if (!pci.ok() && !std::exchange(has_warned_of_pci_, true)) spdlog::warn(MessageOf(pci));
    if (span_seconds > elapsed.count() + 10 && !std::exchange(has_warned_of_backlog_, true)) {
      spdlog::warn(
          "{:.0f} s of the log came at once, and only their mean is played; for a "
          "finished log, use `noma-sim gain` or `noma-sim import`",
          span_seconds);
    }
    NOMA_RETURN_IF_ERROR(run_.Remove(period.left));
    link_.ForgetLatencies();  // Unused here, and each slot adds one.
    player_.Set(period.ues);
    devices_present_ = std::ssize(period.ues);
    if (now - last_status_ >= kStatusInterval) LogStatus(period, now);
    return true;
  }

  void LogStatus(const UePeriod& period, Clock::time_point now) {
    const Seconds elapsed = now - std::exchange(last_status_, now);
    const auto frames =
        static_cast<double>(time_.frame - std::exchange(status_frame_, time_.frame));
    if (period.ues.empty()) return;
    const NrScore score = run_.Result().score;
    spdlog::info("{} UEs offer {:.3g} Mbit/s; so far {} packets, {} lost, {:.2f} UEs a group",
                 period.ues.size(), 8e-6 * BytesPerSecond(period.ues), score.packets,
                 Percent(score.loss), score.mean_group());
    const double speed = frames * cell_.slots_per_frame * cell_.slot_seconds / elapsed.count();
    if (speed < 0.9) {
      spdlog::warn("the cell ran at {:.0f}% of real time, so that share of the traffic was played",
                   100 * speed);
    }
  }

  const CellConfig cell_;
  const Seconds period_;
  const Seconds duration_;
  const Clock::time_point start_ = Clock::now();
  Follower& follower_;
  TimedNrLink& link_;
  StopSignal& stop_;

  Mutex mutex_;
  CondVar done_;
  UeTracker tracker_ ABSL_GUARDED_BY(mutex_);
  Status source_status_ ABSL_GUARDED_BY(mutex_);
  bool has_source_ended_ ABSL_GUARDED_BY(mutex_) = false;
  bool is_done_ ABSL_GUARDED_BY(mutex_) = false;
  bool has_timed_out_ ABSL_GUARDED_BY(mutex_) = false;

  UePlayer player_;
  NrRun run_;
  Pacer pacer_{1.0};
  SlotTime time_;
  int64_t frames_ = 0;
  int64_t devices_present_ = 0;
  Clock::time_point period_start_ = start_;
  Clock::time_point last_status_ = start_;
  FrameNumber status_frame_ = 0;
  bool has_warned_of_pci_ = false;
  bool has_warned_of_backlog_ = false;
};

}  // namespace

StatusOr<ShadowResult> RunShadow(const LiveFlags& flags, const NrSetup& setup, Follower& follower,
                                 TimedNrLink& link, StopSignal& stop) {
  return Shadow(flags, setup, follower, link, stop).Run();
}

}  // namespace noma
