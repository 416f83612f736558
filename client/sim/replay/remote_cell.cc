#include "client/sim/replay/remote_cell.h"

#include <thread>

#include <absl/strings/match.h>

#include "lib/cell/settings.h"
#include "proto/cpp/convert_nr.h"

namespace noma {
namespace {

Status CreateUnusedCell(const CellConfig& config, const RemoteOptions& options, RemoteCell& remote,
                        std::string& uid) {
  for (int number = 1;; ++number) {
    NOMA_ASSIGN_OR_RETURN(
        remote.client, CellClient::Connect(options.connection, fmt::format("replay-{}", number)));
    const StatusOr<v1::CreateCellResponse> made = remote.client->Create(config);
    if (made.ok()) uid = made->cell().uid();
    if (made.ok() ? made->created() : !absl::IsAlreadyExists(made.status())) return made.status();
  }
}

// An earlier driver disconnected in mid-frame, and agents may be waiting for that frame's result.
template <typename Report, typename Decision>
Status EndOpenFrame(CellClient& client, const v1::SlotTime& last_report) {
  Report report;
  report.set_frame(last_report.frame());
  report.set_slot(last_report.slot() + 1);
  report.set_ends_frame(true);
  Decision decision;
  return client.Exchange(report, decision);
}

// Calls Get before Create, since a RAN's token may drive a cell but not create one.
Status JoinOrCreateCell(const CellConfig& config, const RemoteOptions& options, RemoteCell& remote,
                        std::string& uid) {
  NOMA_ASSIGN_OR_RETURN(remote.client, CellClient::Connect(options.connection, options.cell));
  const StatusOr<v1::Cell> cell = remote.client->Get();
  if (absl::IsNotFound(cell.status())) {
    NOMA_ASSIGN_OR_RETURN(const v1::CreateCellResponse made, remote.client->Create(config));
    uid = made.cell().uid();
    return OkStatus();
  }
  NOMA_RETURN_IF_ERROR(cell.status());
  uid = cell->uid();
  NOMA_ASSIGN_OR_RETURN(const CellConfig actual, NextConfigOf(*cell));
  if (actual != config) {
    return Error(StatusCode::kAlreadyExists,
                 "cell {} exists with {}; give its settings as flags, or another --cell",
                 options.cell, DescribeDifference(actual, config));
  }
  remote.first_frame = cell->next_frame();
  if (!cell->has_last_report() || cell->last_report().frame() < cell->first_unfinished_frame()) {
    return OkStatus();
  }
  return config.nr
             ? EndOpenFrame<v1::NrSlotReport, v1::NrSlotDecision>(*remote.client,
                                                                  cell->last_report())
             : EndOpenFrame<v1::SlotReport, v1::SlotDecision>(*remote.client, cell->last_report());
}

}  // namespace

Status RetryDuringOutage(std::chrono::duration<double> timeout,
                         const std::atomic<bool>& is_cancelled,
                         const std::function<Status()>& attempt) {
  using Clock = std::chrono::steady_clock;
  std::optional<Clock::time_point> outage_start;
  while (true) {
    Status status = attempt();
    // After an outage, our previous stream may still hold the cell's lease.
    const bool is_retryable = IsOutage(status) || (outage_start && absl::IsAborted(status));
    if (!is_retryable || is_cancelled) return status;
    if (!outage_start) outage_start = Clock::now();
    if (Clock::now() - *outage_start >= timeout) return status;
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
}

StatusOr<RemoteCell> OpenRemoteCell(const CellConfig& config, const RemoteOptions& options) {
  RemoteCell remote;
  std::string uid;
  // At the start, a wrong address is likelier than a restart.
  const std::chrono::duration<double> timeout(std::min(options.reconnect_seconds, 3.0));
  const std::atomic<bool> is_cancelled = false;
  const Status opened = RetryDuringOutage(timeout, is_cancelled, [&] {
    return options.cell.empty() ? CreateUnusedCell(config, options, remote, uid)
                                : JoinOrCreateCell(config, options, remote, uid);
  });
  const std::string& server = options.connection.server;
  NOMA_RETURN_IF_ERROR(absl::StrContains(opened.message(), server) ? opened : At(server, opened));
  NOMA_ASSIGN_OR_RETURN(auto result_client,
                        CellClient::Connect(options.connection, remote.client->cell_id()));
  remote.client->RequireUid(uid);
  result_client->RequireUid(uid);
  remote.watcher = std::make_unique<ResultWatcher>(std::move(result_client), remote.first_frame);

  ConnectionOptions short_timeout = options.connection;
  short_timeout.timeout_seconds = 1;  // The replay waits for the last poll.
  NOMA_ASSIGN_OR_RETURN(auto config_client,
                        CellClient::Connect(short_timeout, remote.client->cell_id()));
  config_client->RequireUid(uid);
  remote.config_watcher = std::make_unique<ConfigWatcher>(std::move(config_client), config);
  return remote;
}

Status MissingAgentsError(const RemoteOptions& options, const CellClient& cell,
                          const v1::AwaitChoicesResponse& state, FrameNumber frame) {
  return Error(StatusCode::kFailedPrecondition,
               "after {} s, {} of {} devices are registered in cell {} and {} of them have not "
               "chosen for frame {}; is noma-agent running?",
               options.await_seconds, state.registered_devices(), options.await_devices,
               cell.cell_id(), state.undecided_devices(), frame);
}

}  // namespace noma
