#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/cell/config.h"
#include "lib/program/command_line.h"
#include "proto/cpp/defaults.h"
#include "proto/cpp/runtime.h"
#include "server/defaults.h"
#include "server/rpc/admission_limits.h"

namespace noma {

// The flags of noma-server. options.cc describes each.
struct ServerOptions {
  std::vector<std::string> listen;
  std::optional<std::string> metrics_listen = "127.0.0.1:9464";
  std::optional<std::string> health_listen;
  std::string address_file;
  bool check_health = false;

  std::string state_dir;
  bool ephemeral = false;
  int history_frames = kDefaultHistoryFrames;
  int history_mib = kDefaultHistoryMib;
  int max_backlog_mib = 256;

  std::string record_dir;
  std::vector<std::string> record_cells;
  double record_max_mib = kDefaultRecordMaxMib;

  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  std::string tokens;
  bool allow_insecure = false;
  bool public_metrics = false;

  CellLimits cell_limits;
  int max_cells = 2'000;
  AdmissionLimits admission_limits;
  int max_message_mib = kDefaultMaxMessageBytes >> 20;
  double driver_timeout_seconds = kDefaultDriverTimeoutSeconds;

  LoggingOptions log;
};

void AddServerFlags(Command& command, ServerOptions& options);

// Checks the options, and fills in the defaults that depend on others or on the environment.
Status ValidateAndFillDefaults(ServerOptions& options);

}  // namespace noma
