#include "client/sim/replay/remote_options.h"

namespace noma {

void AddServerFlags(Command& command, RemoteOptions& options) {
  command.Section("Server")
      .Add("--server", options.connection.server, "HOST:PORT or unix:PATH; in process by default")
      .Add("--cell", options.cell,
           fmt::format("Created if missing, and left there{}",
                       options.cell.empty() ? "; a new replay-N by default" : ""))
      .Add("--reconnect-seconds", options.reconnect_seconds,
           "Give up on the server after this long")
      .Add("--timeout-seconds", options.connection.timeout_seconds,
           "Reconnect when a slot or a call has no answer for this long");
}

Status Validate(const RemoteOptions& options) {
  return FirstError({
      CheckRange("--await-devices", options.await_devices, 0, INT32_MAX),
      CheckRange("--await-seconds", options.await_seconds, 0, 1e9),
      CheckRange("--reconnect-seconds", options.reconnect_seconds, 0, 1e9),
      CheckRange("--timeout-seconds", options.connection.timeout_seconds, 0.5, 1e6),
  });
}

}  // namespace noma
