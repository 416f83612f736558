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

// Adds the TLS and token flags. Each program adds --server itself, with its own help text.
void AddCredentialFlags(Command& command, ConnectionOptions& options);

// Whether the error means that the server or the network is down, so that a retry may succeed.
inline bool IsOutage(const Status& status) {
  // A server that exits, or a proxy, can reset a stream. That gives one of the last three codes.
  return absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status) ||
         absl::IsCancelled(status) || absl::IsInternal(status) || absl::IsUnknown(status);
}

}  // namespace noma
