#include "client/sim/gain/recording.h"

#include <algorithm>
#include <csignal>
#include <filesystem>

#include <absl/cleanup/cleanup.h>
#include <spdlog/spdlog.h>

#include "client/sim/live/follower.h"
#include "lib/import/log_reader.h"
#include "lib/program/stop_signal.h"
#include "lib/trace/table/text_file.h"

namespace noma {
namespace {

// Splits the reports into periods, by the source's clock.
class PeriodSplitter {
 public:
  PeriodSplitter(const TrackingOptions& options, const CellConfig& cell)
      : period_seconds_(options.period_seconds), tracker_(options, cell) {}

  void Add(const UeReport& report) {
    // Time goes backwards when the gNB restarts, or at the start of the next file.
    if (start_seconds_ && report.seconds < *start_seconds_ - period_seconds_) EndLastPeriod();
    // Periodic reports jitter, so one that is up to 10% early starts the next period.
    const double length_seconds = period_seconds_ * (report.pusch ? 1 : 0.9);
    while (start_seconds_ && report.seconds - *start_seconds_ >= length_seconds) {
      Keep(tracker_.Take(period_seconds_));
      *start_seconds_ += period_seconds_;
      if (tracker_.empty()) start_seconds_.reset();
    }
    if (!start_seconds_) start_seconds_ = report.seconds;
    tracker_.Add(report);
  }

  StatusOr<TestbedRecording> Finish(std::string_view format) {
    NOMA_RETURN_IF_ERROR(tracker_.CheckPci());
    EndLastPeriod();
    recording_.format = format;
    recording_.devices = tracker_.devices();
    recording_.samples = tracker_.samples();
    recording_.assumptions = tracker_.Assumptions();
    return std::move(recording_);
  }

 private:
  void EndLastPeriod() {
    constexpr double kMinSeconds = 0.01;
    Keep(tracker_.Take(tracker_.has_new_blocks() ? std::max(tracker_.span_seconds(), kMinSeconds)
                                                 : period_seconds_));
    start_seconds_.reset();
  }

  void Keep(UePeriod period) {
    if (period.ues.empty()) return;
    // A log that gives traffic as counters has none in its first period.
    if (recording_.is_traffic_assumed && !period.is_traffic_assumed) recording_ = {};
    recording_.is_traffic_assumed = period.is_traffic_assumed;
    recording_.seconds += period.seconds;
    recording_.gnb_prbs += period.gnb_prbs;
    recording_.gnb_bytes += period.gnb_bytes;
    std::erase_if(period.ues, [](const UeLoad& ue) { return ue.bytes_per_second == 0; });
    if (!period.ues.empty()) recording_.periods.push_back(std::move(period));
  }

  const double period_seconds_;
  UeTracker tracker_;
  std::optional<double> start_seconds_;
  TestbedRecording recording_;
};

StatusOr<TestbedRecording> RecordLive(const LiveFlags& flags, PeriodSplitter& splitter) {
  std::optional<double> seconds = flags.duration_seconds;
  if (IsNetworkSource(flags.source)) seconds = seconds.value_or(kDefaultListeningSeconds);
  NOMA_ASSIGN_OR_RETURN(const auto follower, Follower::Open(flags.source, seconds));
  if (seconds) spdlog::info("following the source for {:g} s, or until interrupted", *seconds);
  // StopSignal leaves its signals blocked, and the search that follows should end on Ctrl-C.
  sigset_t mask;
  pthread_sigmask(SIG_SETMASK, nullptr, &mask);
  const absl::Cleanup unblock = [&mask] { pthread_sigmask(SIG_SETMASK, &mask, nullptr); };
  const StopSignal stop;
  std::vector<UeReport> reports;
  for (bool has_more = true; has_more && !stop.requested();) {
    NOMA_ASSIGN_OR_RETURN(has_more, follower->Poll(reports));
    for (const UeReport& report : reports) splitter.Add(report);
  }
  if (follower->stream().samples() == 0) return follower->NoSampleError();
  return splitter.Finish(follower->stream().format());
}

// For tables and folders, of which the importer keeps only the SNRs.
StatusOr<TestbedRecording> RecordImported(const std::string& path, PeriodSplitter& splitter) {
  NOMA_ASSIGN_OR_RETURN(const std::vector<LogPath> paths, ListLogs({path}));
  NOMA_ASSIGN_OR_RETURN(Measurements log, ReadLogs(paths, {}));
  for (const std::string& warning : log.warnings()) spdlog::warn(warning);
  std::ranges::stable_sort(log.mutable_samples(), {}, &Sample::seconds);
  for (const Sample& sample : log.samples()) {
    splitter.Add({.device = sample.device, .seconds = sample.seconds, .snr_db = sample.snr_db});
  }
  NOMA_ASSIGN_OR_RETURN(TestbedRecording recording,
                        splitter.Finish(log.sources().front().recognition.layout));
  for (const std::string& line : log.assumptions()) recording.assumptions.push_back(line + ".");
  return recording;
}

Status StreamFile(const std::string& path, LogStream& stream, PeriodSplitter& splitter) {
  NOMA_ASSIGN_OR_RETURN(const auto file, TextFile::Open(path));
  std::vector<UeReport> reports;
  for (bool has_more = true; has_more; reports.clear()) {
    std::string text;
    const StatusOr<bool> read = file->Read(text);
    if (!read.ok()) return At(path, read.status());
    has_more = *read;
    stream.Feed(has_more ? text : "\n", reports);
    for (const UeReport& report : reports) splitter.Add(report);
  }
  return OkStatus();
}

}  // namespace

StatusOr<TestbedRecording> RecordTestbed(const LiveFlags& flags, const CellConfig& cell) {
  PeriodSplitter splitter(flags.tracking, cell);
  std::error_code ignored;
  if (flags.duration_seconds || flags.source == "-" || IsNetworkSource(flags.source) ||
      std::filesystem::is_other(flags.source, ignored)) {
    return RecordLive(flags, splitter);
  }
  if (!std::filesystem::is_directory(flags.source, ignored)) {
    LogStream stream;
    NOMA_RETURN_IF_ERROR(StreamFile(flags.source, stream, splitter));
    if (stream.samples() > 0) return splitter.Finish(stream.format());
  }
  PeriodSplitter fresh(flags.tracking, cell);
  return RecordImported(flags.source, fresh);
}

}  // namespace noma
