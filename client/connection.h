#pragma once

#include <string>

#include "lib/program/command_line.h"

namespace noma {

// How to reach a server. connection.cc describes each field.
struct ConnectionOptions {
  std::string server;
  bool tls = false;
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_server_name;
  std::string token_file;
  double timeout_seconds = 30;  // For a call, or for one slot on a stream.
};

// All but --server, which each program explains in its own way.
void AddCredentialFlags(Command& command, ConnectionOptions& options);

// The server or the way to it is down, so the same call may work later.
inline bool IsOutage(const Status& status) {
  // A dying server or a proxy can reset a stream, which shows as one of the last three.
  return absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status) ||
         absl::IsCancelled(status) || absl::IsInternal(status) || absl::IsUnknown(status);
}

}  // namespace noma
