#include "server/storage/recorder.h"

#include <fcntl.h>

#include <algorithm>
#include <system_error>

#include <spdlog/spdlog.h>

#include "lib/base/check.h"
#include "lib/trace/nr_trace_writer.h"
#include "lib/trace/trace_writer.h"
#include "server/thread_scheduling.h"

namespace noma {
namespace {

constexpr size_t kMaxRecorderBacklogBytes = 128 << 20;
constexpr TraceColumns kRecordedColumns{.rb = true, .failed_slot = true};
constexpr NrTraceColumns kRecordedNrColumns{.buffers = true, .settings = true, .crc = true};

size_t BytesOf(const SlotReport& report) {
  size_t bytes = sizeof(Packet) * report.packets.size() + sizeof(Feedback) * report.feedback.size();
  for (const ChannelReport& channel : report.channels) {
    bytes += (sizeof(DeviceId) + sizeof(float)) * channel.devices.size();
  }
  return bytes;
}

size_t BytesOf(const NrReport& report) {
  const size_t rows = report.arrivals.devices.size() + report.buffers.devices.size() +
                      report.channels.devices.size();
  return (sizeof(DeviceId) + sizeof(float)) * rows + sizeof(Feedback) * report.feedback.size() +
         sizeof(DeviceUpdate) * report.updates.size();
}

}  // namespace

struct Recorder::Recording {
  std::string cell;
  CellConfig config;
  // A recording with a gap would replay differently, so it ends at the first lost report.
  std::atomic<bool> has_ended = false;

  // Only the recorder's thread uses these.
  std::filesystem::path path;
  int file = -1;
  off_t size = 0;

  ~Recording() {
    if (file >= 0) close(file);
  }

  // Creates CELL-1.csv, or CELL-2.csv and so on, so that no earlier recording is overwritten.
  Status Open(const std::filesystem::path& directory) {
    for (int number = 1; file < 0; ++number) {
      path = directory / fmt::format("{}-{}.csv", cell, number);
      file = open(path.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
      if (file < 0 && errno != EEXIST) return Failure(errno);
    }
    spdlog::info("cell {}: recording to {}", cell, path.string());
    return OkStatus();
  }

  // Appends all of `text` or, on failure, none of it, so that the file ends with a whole slot.
  Status Append(std::string_view text) {
    for (size_t done = 0; done < text.size();) {
      const ssize_t count = write(file, text.data() + done, text.size() - done);
      if (count < 0) {
        const int error_number = errno;
        return ftruncate(file, size) == 0 ? Failure(error_number) : Failure(errno);
      }
      done += count;
    }
    size += std::ssize(text);
    return OkStatus();
  }

  Status Failure(int error_number) const {
    return Error(StatusCode::kUnavailable, "{}: {}", path.string(),
                 std::generic_category().message(error_number));
  }
};

StatusOr<std::unique_ptr<Recorder>> Recorder::Create(RecorderOptions options) {
  uint64_t used_bytes = 0;
  try {
    std::filesystem::create_directories(options.directory);
    for (const auto& entry : std::filesystem::directory_iterator(options.directory)) {
      if (entry.is_regular_file() && entry.path().extension() == ".csv")
        used_bytes += entry.file_size();
    }
  } catch (const std::filesystem::filesystem_error& error) {
    return Invalid("--record-dir {}: {}", options.directory.string(), error.code().message());
  }
  return std::unique_ptr<Recorder>(new Recorder(std::move(options), used_bytes));
}

Recorder::Recorder(RecorderOptions options, uint64_t used_bytes)
    : options_(std::move(options)), used_bytes_(used_bytes), thread_([this] { Run(); }) {}

Recorder::~Recorder() {
  is_stopping_ = true;
  queue_.Notify();
  thread_.join();
}

std::shared_ptr<Recorder::Recording> Recorder::Start(const std::string& cell,
                                                     const CellConfig& config) const {
  const std::vector<std::string>& cells = options_.cells;
  if (!cells.empty() && std::find(cells.begin(), cells.end(), cell) == cells.end()) return nullptr;
  auto recording = std::make_shared<Recording>();
  recording->cell = cell;
  recording->config = config;
  // The recorded powers already reflect each device's battery and cap, so a replay must not apply
  // these limits again.
  recording->config.device_defaults = {};
  return recording;
}

bool Recorder::Record(const std::shared_ptr<Recording>& recording, Report report) {
  NOMA_DCHECK(recording != nullptr);
  if (recording->has_ended) return false;
  if (backlog_bytes_ > kMaxRecorderBacklogBytes) {
    queue_.Push({recording});
    return false;
  }
  const size_t bytes = sizeof(Entry) + std::visit([](const auto& r) { return BytesOf(r); }, report);
  backlog_bytes_ += bytes;
  queue_.Push({recording, std::move(report), bytes});
  return true;
}

void Recorder::Run() {
  UseBatchScheduling();
  std::vector<Entry> entries;
  for (bool is_last = false; !is_last; entries.clear()) {
    queue_.WaitForNotify(std::chrono::milliseconds(50));
    is_last = is_stopping_;
    queue_.PopAll(entries);
    for (const Entry& entry : entries) {
      Recording& recording = *entry.recording;
      backlog_bytes_ -= entry.bytes;
      if (recording.has_ended) continue;
      const Status status =
          !entry.report
              ? absl::ResourceExhaustedError("reports come faster than they can be written")
              : Write(recording, *entry.report);
      if (status.ok()) continue;
      recording.has_ended = true;
      spdlog::warn("cell {}: recording ends: {}", recording.cell, MessageOf(status));
    }
  }
}

Status Recorder::Write(Recording& recording, const Report& report) {
  std::string text;
  const bool is_first = recording.file < 0;
  if (const auto* const nr_report = std::get_if<NrReport>(&report)) {
    if (is_first) AppendNrTraceHeader(recording.config, {}, kRecordedNrColumns, text);
    AppendNrTraceRows(*nr_report, kRecordedNrColumns, DeviceNames(), text);
  } else {
    if (is_first) AppendTraceHeader(recording.config, kRecordedColumns, text);
    AppendTraceRows(std::get<SlotReport>(report), kRecordedColumns, DeviceNames(), text);
  }
  if (used_bytes_ + text.size() > options_.max_bytes) {
    return Error(StatusCode::kResourceExhausted, "{} has reached --record-max-mib",
                 options_.directory.string());
  }
  used_bytes_ += text.size();
  if (is_first) NOMA_RETURN_IF_ERROR(recording.Open(options_.directory));
  return recording.Append(text);
}

}  // namespace noma
