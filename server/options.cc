#include "server/options.h"

#include "lib/program/environment.h"

namespace noma {
namespace {

StatusOr<std::string> DefaultStateDir() {
  if (const std::string home = EnvironmentValue("XDG_STATE_HOME"); !home.empty()) {
    return home + "/noma";
  }
  if (const std::string home = EnvironmentValue("HOME"); !home.empty()) {
    return home + "/.local/state/noma";
  }
  return Invalid("HOME is not set; give --state-dir or --ephemeral");
}

}  // namespace

void AddServerFlags(Command& command, ServerOptions& options) {
  command.Section("Addresses")
      .Add("--listen", options.listen,
           fmt::format("HOST:PORT or unix:PATH, repeatable; {} by default", kDefaultServerAddress))
      .Add("--metrics-listen", options.metrics_listen, "HOST:PORT for Prometheus, or none")
      .Add("--health-listen", options.health_listen,
           "An extra address, without TLS, for health probes alone")
      .Add("--address-file", options.address_file,
           "Once ready, write the addresses here; useful with port 0")
      .Add("--check-health", options.check_health,
           "Ask the server with these options if it is healthy, and exit");
  command.Section("Storage")
      .Add("--state-dir", options.state_dir,
           "$XDG_STATE_HOME/noma or ~/.local/state/noma by default")
      .Add("--ephemeral", options.ephemeral, "Keep the state in memory only")
      .Add("--history-frames", options.history_frames, "Frame results kept for each cell")
      .Add("--history-mib", options.history_mib, "Their greatest size for each cell")
      .Add("--max-backlog-mib", options.max_backlog_mib,
           "Refuse slots while more than this waits to be stored")
      .Add("--record-dir", options.record_dir, "Record reports to traces in this folder")
      .Add("--record-cell", options.record_cells, "Record only this cell; repeatable")
      .Add("--record-max-mib", options.record_max_mib,
           "Stop recording when the folder's traces reach this size");
  command.Section("Access")
      .Add("--tls-cert", options.tls_cert, "PEM certificate chain; turns TLS on")
      .Add("--tls-key", options.tls_key, "Its PEM private key")
      .Add("--tls-client-ca", options.tls_client_ca,
           "Require client certificates signed by this CA")
      .Add("--tokens", options.tokens,
           "File of 'ROLE NAME TOKEN' lines; roles are operator, ran, agent and viewer")
      .Add("--allow-insecure", options.allow_insecure,
           "Listen beyond loopback without TLS and credentials")
      .Add("--public-metrics", options.public_metrics,
           "Allow only the metrics, which have no credentials, beyond loopback");
  CellLimits& cell = options.cell_limits;
  command.Section("Limits")
      .Add("--max-cells", options.max_cells, "Cells")
      .Add("--max-devices", cell.devices, "Devices in a cell")
      .Add("--max-slots", cell.slots_per_frame, "Slots in a frame")
      .Add("--max-frames-per-round", cell.frames_per_round, "Frames in a round")
      .Add("--max-resource-blocks", cell.resource_blocks, "Resource blocks in a slot")
      .Add("--max-group-size", cell.max_group, "Devices in a group")
      .Add("--max-power-levels", cell.power_levels, "Power levels of a device")
      .Add("--max-streams", options.admission_limits.streams,
           "Open watches; and as many slot streams and waits")
      .Add("--max-message-mib", options.max_message_mib, "Size of a request")
      .Add("--max-request-memory-mib", options.admission_limits.request_memory_mib,
           "Memory of all parsed requests together")
      .Add("--max-agent-call-devices", options.admission_limits.agent_call_devices,
           "Devices in one call with an agent's token")
      .Add("--driver-timeout-seconds", options.driver_timeout_seconds,
           "Silence after which another RAN may take a cell over");
  AddLogFlags(command, options.log);
}

Status ValidateAndFillDefaults(ServerOptions& options) {
  if (options.listen.empty()) options.listen = {kDefaultServerAddress};
  if (options.ephemeral && !options.state_dir.empty())
    return Invalid("give --state-dir or --ephemeral, not both");
  if (!options.ephemeral && !options.check_health && options.state_dir.empty()) {
    NOMA_ASSIGN_OR_RETURN(options.state_dir, DefaultStateDir());
  }
  if (!options.record_cells.empty() && options.record_dir.empty())
    return Invalid("--record-cell needs --record-dir");

  constexpr int kMaxLimit = 100'000'000;
  const CellLimits& cell = options.cell_limits;
  return FirstError({
      CheckRange("--history-frames", options.history_frames, 1, kMaxLimit),
      CheckRange("--history-mib", options.history_mib, 1, kMaxLimit),
      CheckRange("--max-backlog-mib", options.max_backlog_mib, 1, kMaxLimit),
      CheckRange("--record-max-mib", options.record_max_mib, 0.001, kMaxLimit),
      CheckRange("--max-cells", options.max_cells, 1, kMaxLimit),
      CheckRange("--max-devices", cell.devices, 1, kMaxLimit),
      CheckRange("--max-slots", cell.slots_per_frame, 1, 1'000'000),
      CheckRange("--max-frames-per-round", cell.frames_per_round, 1, 1'000'000),
      CheckRange("--max-resource-blocks", cell.resource_blocks, 1, 10'000),
      CheckRange("--max-group-size", cell.max_group, 1, 10'000),
      CheckRange("--max-power-levels", cell.power_levels, 1, kMaxPowerLevels),
      CheckRange("--max-streams", options.admission_limits.streams, 1, kMaxLimit),
      CheckRange("--max-message-mib", options.max_message_mib, 1, 2047),
      CheckRange("--max-request-memory-mib", options.admission_limits.request_memory_mib, 1,
                 kMaxLimit),
      CheckRange("--max-agent-call-devices", options.admission_limits.agent_call_devices, 1,
                 kMaxLimit),
      CheckRange("--driver-timeout-seconds", options.driver_timeout_seconds, 0.001, 1e6),
  });
}

}  // namespace noma
