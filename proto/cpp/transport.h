// The gRPC settings that the server, the clients and the benchmark's echo service must agree on.
#pragma once

#include <grpcpp/server_builder.h>
#include <grpcpp/support/channel_arguments.h>
#include <grpcpp/support/status.h>

#include "lib/base/status.h"
#include "proto/cpp/defaults.h"

namespace noma {

inline constexpr const char* kCellIdMetadata = "x-cell-id";
inline constexpr const char* kCellUidMetadata = "x-cell-uid";

void ApplyServerSettings(grpc::ServerBuilder& builder, int max_message_bytes);
grpc::ChannelArguments ClientSettings();

// Reads a certificate or a key. It checks the format, because gRPC's error would not name the file.
StatusOr<std::string> ReadPem(const std::string& path);

// Abseil and gRPC use the same numbers for their status codes.
inline grpc::Status ToGrpc(const Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()), MessageOf(status)};
}
inline Status FromGrpc(const grpc::Status& status) {
  return {static_cast<StatusCode>(status.error_code()), status.error_message()};
}

}  // namespace noma
