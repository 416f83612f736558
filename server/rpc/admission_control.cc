#include "server/rpc/admission_control.h"

#include <spdlog/spdlog.h>

#include "lib/base/text.h"
#include "proto/cpp/transport.h"

namespace noma {
namespace {

std::optional<std::string_view> MetadataOf(const grpc::ServerContextBase& context,
                                           const char* key) {
  const auto found = context.client_metadata().find(key);
  if (found == context.client_metadata().end()) return std::nullopt;
  return std::string_view(found->second.data(), found->second.size());
}

}  // namespace

StatusOr<AgentName> AdmissionControl::Authorize(const grpc::ServerContextBase& context,
                                                Role role) const {
  return access_.Check(MetadataOf(context, "authorization"), role);
}

Status AdmissionControl::CheckRoute(const grpc::ServerContextBase& context,
                                    const std::string& cell_id) {
  // A proxy routes by this metadata, so a mismatch could create the cell on the wrong server.
  if (const auto routed = MetadataOf(context, kCellIdMetadata); routed && *routed != cell_id) {
    return Invalid("cell_id is {}, but the metadata {} is {}", Quoted(cell_id), kCellIdMetadata,
                   Quoted(*routed));
  }
  return OkStatus();
}

StatusOr<CellRegistry::CellPtr> AdmissionControl::FindCell(const grpc::ServerContextBase& context,
                                                           const std::string& cell_id) const {
  NOMA_ASSIGN_OR_RETURN(CellRegistry::CellPtr cell, cells_.Find(cell_id));
  if (const auto uid = MetadataOf(context, kCellUidMetadata); uid && *uid != cell->uid()) {
    return Error(StatusCode::kNotFound, "cell {} was deleted, and another has its id now", cell_id);
  }
  return cell;
}

Status AdmissionControl::CheckDeviceCount(const AgentName& agent, int devices) const {
  if (!agent || devices <= limits_.agent_call_devices) return OkStatus();
  return Error(
      StatusCode::kResourceExhausted,
      "device_ids has {} values, and an agent's call may have {}; send about 500 at a time",
      devices, limits_.agent_call_devices);
}

StatusOr<AdmissionControl::StreamPermit> AdmissionControl::OpenStream(Pool pool) {
  std::atomic<int>& open = open_streams_[static_cast<size_t>(pool)];
  if (++open > limits_.streams) {
    --open;
    return Error(StatusCode::kResourceExhausted, "the server has its limit of {} open {}",
                 limits_.streams, pool == Pool::kRan ? "slot streams and waits" : "watches");
  }
  metrics_.AddOpenStreams(1);
  return StreamPermit(this, {pool});
}

void AdmissionControl::CloseStream::operator()(AdmissionControl* admission) const {
  admission->metrics_.AddOpenStreams(-1);
  --admission->open_streams_[static_cast<size_t>(pool)];
}

grpc::Status AdmissionControl::FinishCall(const char* method, const Status& status) const {
  if (status.ok()) return grpc::Status::OK;
  metrics_.CountError(method, status.code());
  // Only at debug level: the caller gets the message, and one bad client could fill the disk.
  spdlog::debug("{}: {}", method, status.ToString());
  return ToGrpc(status);
}

}  // namespace noma
