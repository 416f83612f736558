// noma-ctl watch.
#include <cstdio>

#include "client/ctl/commands.h"
#include "client/ctl/json.h"
#include "client/device_list.h"
#include "lib/program/stop_signal.h"

namespace noma {
namespace {

struct WatchFlags {
  std::string cell;
  std::optional<FrameNumber> from_frame;
  std::optional<uint64_t> frames;
  std::vector<DeviceId> devices;
};

constexpr std::string_view kWatchColumns = "{:>10}  {:>6}  {:>8}  {:>9}  {:>6}  {:>13}{}\n";

void PrintFrame(const v1::FrameResult& result) {
  std::string devices;
  for (int i = 0; i < result.devices().outcomes_size(); ++i) {
    devices += fmt::format("  {}:{}", result.devices().device_ids(i),
                           ShortNameOf(*v1::Outcome_descriptor(), result.devices().outcomes(i)));
  }
  fmt::print(kWatchColumns, result.frame(), result.nsd(), result.packets_offered(),
             result.has_nr() ? result.nr().packets_delivered() : result.nsd(),
             result.packets_expired(), result.failed_grants() + result.late_failed_grants(),
             devices);
  std::fflush(stdout);
}

// Resumes after an outage with no gap and no repeat.
Status WatchCell(const CtlOptions& options, const WatchFlags& flags) {
  StopSignal stop;
  NOMA_RETURN_IF_ERROR(StartCtl(options));
  NOMA_RETURN_IF_ERROR(CheckRange("--frames", flags.frames, 1, UINT64_MAX));
  NOMA_ASSIGN_OR_RETURN(const auto client, CellClient::Connect(options.connection, flags.cell));
  const StopSignal::Hook cancel(stop, [&] { client->Cancel(); });
  const StatusOr<v1::Cell> found = client->Get();
  NOMA_RETURN_IF_ERROR(WithNearestCell(found.status(), *client));
  const v1::Cell& cell = *found;
  client->RequireUid(cell.uid());

  v1::WatchFramesRequest request;
  request.set_from_frame(flags.from_frame.value_or(cell.first_unfinished_frame()));
  request.mutable_device_ids()->Assign(flags.devices.begin(), flags.devices.end());
  if (!options.json)
    fmt::print(kWatchColumns, "frame", "NSD", "offered", "delivered", "lost", "failed grants", "");
  std::fflush(stdout);
  uint64_t frames = 0;
  bool is_connected = true;
  bool has_warned_of_devices = false;
  const auto on_result = [&](const v1::FrameResult& result) {
    if (!std::exchange(is_connected, true)) fmt::print(stderr, "noma-ctl: connected again\n");
    options.json ? PrintJsonLine(MessageToJson(result)) : PrintFrame(result);
    // The first few results may predate the watch, and so lack its devices.
    const bool is_too_soon = !flags.from_frame && frames < 3 && frames + 1 != flags.frames;
    const int missing = request.device_ids_size() - result.devices().device_ids_size();
    if (missing > 0 && !is_too_soon && !std::exchange(has_warned_of_devices, true)) {
      fmt::print(stderr,
                 "noma-ctl: frame {} lacks {} of --devices: the cell does not know them, or the "
                 "frame is older than the watch\n",
                 result.frame(), missing);
    }
    if (std::ferror(stdout) != 0) return absl::DataLossError("cannot write to standard output");
    request.set_from_frame(result.frame() + 1);
    return ++frames == flags.frames ? absl::CancelledError() : OkStatus();
  };
  do {
    Status status = client->WatchMessages(request, std::nullopt, on_result);
    if (frames == flags.frames || stop.requested()) break;
    if (!IsOutage(status)) return status;
    if (std::exchange(is_connected, false)) {
      fmt::print(stderr, "noma-ctl: {}; reconnecting\n", MessageOf(status));
    }
  } while (!stop.WaitUntil(std::chrono::steady_clock::now() + std::chrono::milliseconds(200)));
  return OkStatus();
}

}  // namespace

void AddWatchCommand(Command& program, const CtlOptions& options) {
  const auto flags = std::make_shared<WatchFlags>();
  program.Subcommand("watch", "Print a line for each frame of a cell, until Ctrl-C")
      .Add("CELL", flags->cell, "The cell's id")
      .Required()
      .Add("--from-frame", flags->from_frame, "Start in the history, and not with the next result")
      .Add("--frames", flags->frames, "End after this many")
      .Add("--devices", "", "Also show these, such as 0-9,0x4601",
           [flags](std::string_view text) {
             NOMA_ASSIGN_OR_RETURN(flags->devices, ParseDeviceList(text));
             return OkStatus();
           })
      .Footer("Example:\n  noma-ctl watch lab --frames 100 --json")
      .OnRun([&options, flags] { return WatchCell(options, *flags); });
}

}  // namespace noma
