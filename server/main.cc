#include <sys/resource.h>

#include <utility>

#include <absl/cleanup/cleanup.h>
#include <prometheus/exposer.h>
#include <spdlog/spdlog.h>

#include "lib/base/file.h"
#include "lib/program/stop_signal.h"
#include "server/options.h"
#include "server/rpc/listeners.h"
#include "server/rpc/service.h"

namespace noma {
namespace {

// Each client needs a file descriptor, and the usual soft limit of 1024 is below --max-streams.
void RaiseOpenFileLimit() {
  rlimit files{};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

// Starts the metrics endpoint, if enabled. Returns its address, with the actual port.
StatusOr<std::optional<Address>> ExposeMetrics(const ServerOptions& options,
                                               const ServerMetrics& metrics) {
  if (!options.metrics_listen) return std::nullopt;
  NOMA_ASSIGN_OR_RETURN(Address address, Address::Parse(*options.metrics_listen));
  if (address.is_unix) return Invalid("--metrics-listen must be HOST:PORT");
  if (!address.IsLocal() && !options.public_metrics && !options.allow_insecure) {
    return Invalid(
        "--metrics-listen {} is beyond loopback and has no credentials; add --public-metrics",
        *options.metrics_listen);
  }
  NOMA_RETURN_IF_ERROR(At("--metrics-listen", address.CheckNotTaken()));
  // Never freed: its web server takes up to 2 s to stop, and it holds the registry only weakly.
  static prometheus::Exposer* exposer = nullptr;
  try {
    exposer = new prometheus::Exposer(*options.metrics_listen);
  } catch (const std::exception&) {
    return Error(StatusCode::kUnavailable, "cannot serve metrics on {}: {}",
                 *options.metrics_listen,
                 address.host.starts_with('[')
                     ? "either the Prometheus library was built without IPv6, or this is not an "
                       "address of this machine; give an IPv4 address"
                     : "it is not an address of this machine, or the port needs privileges");
  }
  exposer->RegisterCollectable(metrics.registry());
  address.port = exposer->GetListeningPorts().front();
  return address;
}

Status PublishAddresses(const ServerOptions& options, const Listeners& listeners,
                        const std::optional<Address>& metrics) {
  std::string lines;
  for (const Address& address : listeners.addresses()) {
    spdlog::info("listening on {}", address.ToString());
    lines += fmt::format("listen={}\n", address.ToString());
  }
  if (metrics) {
    spdlog::info("metrics at http://{}/metrics", metrics->ToString());
    lines += fmt::format("metrics-listen={}\n", metrics->ToString());
  }
  if (listeners.health_address())
    lines += fmt::format("health-listen={}\n", listeners.health_address()->ToString());
  return options.address_file.empty() ? OkStatus() : WriteFile(options.address_file, lines);
}

StatusOr<std::unique_ptr<Store>> OpenStore(const ServerOptions& options) {
  const HistoryLimits history{options.history_frames, int64_t{options.history_mib} << 20};
  return Store::Open(options.ephemeral ? std::nullopt : std::optional(options.state_dir), history);
}

StatusOr<std::unique_ptr<Recorder>> OpenRecorder(const ServerOptions& options) {
  if (options.record_dir.empty()) return nullptr;
  return Recorder::Create({options.record_dir, options.record_cells,
                           static_cast<uint64_t>(options.record_max_mib * (1 << 20))});
}

// Polls the journal from the main thread, so that a write that hangs is reported too.
void ReportHealthUntil(StopSignal& stop, const Journal& journal, ServerMetrics& metrics,
                       Listeners& listeners) {
  bool was_healthy = true;
  while (!stop.WaitUntil(std::chrono::steady_clock::now() + std::chrono::milliseconds(100))) {
    const bool is_healthy = journal.Health().ok() && journal.CheckBacklog().ok();
    metrics.SetStorage(is_healthy, journal.Lag().count());
    if (std::exchange(was_healthy, is_healthy) != is_healthy) listeners.SetServing(is_healthy);
  }
}

Status Serve(const ServerOptions& options) {
  StopSignal stop;
  RaiseOpenFileLimit();
  NOMA_ASSIGN_OR_RETURN(Access access,
                        options.tokens.empty() ? Access() : Access::FromFile(options.tokens));
  NOMA_ASSIGN_OR_RETURN(const auto store, OpenStore(options));
  NOMA_ASSIGN_OR_RETURN(const auto recorder, OpenRecorder(options));
  ServerMetrics metrics;
  Dispatcher dispatcher;
  Journal journal(*store, static_cast<size_t>(options.max_backlog_mib) << 20);
  CellRegistry cells({*store, journal, dispatcher, metrics, recorder.get(),
                      std::chrono::duration<double>(options.driver_timeout_seconds)},
                     options.cell_limits, options.max_cells);
  NOMA_RETURN_IF_ERROR(At(store->name(), cells.Load()));
  spdlog::info("noma-server {}: {} cells in {}", NOMA_VERSION, cells.All().size(),
               options.ephemeral ? "memory only" : store->name());

  AdmissionControl admission(std::move(access), cells, metrics, options.admission_limits);
  const auto service = MakeSchedulerService(admission, cells);
  NOMA_ASSIGN_OR_RETURN(const auto metrics_address, ExposeMetrics(options, metrics));
  {
    NOMA_ASSIGN_OR_RETURN(const auto listeners, Listeners::Start(options, *service));
    const absl::Cleanup wake_handlers = [&] { cells.Stop(); };  // ~Listeners waits for handlers.
    NOMA_RETURN_IF_ERROR(PublishAddresses(options, *listeners, metrics_address));
    ReportHealthUntil(stop, journal, metrics, *listeners);
    spdlog::info("stopping");
    listeners->SetServing(false);
    // Send watchers the last results. A failure is returned by the second flush, below.
    journal.Flush().IgnoreError();
    dispatcher.Flush();
  }
  return journal.Flush();
}

}  // namespace
}  // namespace noma

int main(int argc, char** argv) {
  noma::ServerOptions options;
  noma::Program program("noma-server", "Schedules the uplink of NOMA cells over gRPC.");
  program.Footer("Example:\n  noma-server --listen 127.0.0.1:50051 --state-dir ./state");
  noma::AddServerFlags(program, options);
  program.OnRun([&] {
    NOMA_RETURN_IF_ERROR(noma::ValidateAndFillDefaults(options));
    NOMA_RETURN_IF_ERROR(noma::StartRuntime(options.log));
    return options.check_health ? noma::CheckHealth(options) : noma::Serve(options);
  });
  return program.Run(argc, argv);
}
