// The checks that all RPCs share: authorization, routing metadata and resource limits. It also
// counts the calls that fail. Thread-safe.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <string>

#include <grpcpp/server_context.h>

#include "server/cells/cell_registry.h"
#include "server/rpc/access.h"
#include "server/rpc/admission_limits.h"
#include "server/rpc/request_memory.h"

namespace noma {

// Size limits for the kinds of request. --max-message-mib applies to all of them as well.
inline constexpr int64_t kMaxSettingsBytes = 64 << 10;
inline constexpr int64_t kMaxDeviceListBytes = 16 << 20;
inline constexpr int64_t kAnySize = INT64_MAX;

class AdmissionControl {
 public:
  AdmissionControl(Access access, CellRegistry& cells, ServerMetrics& metrics,
                   const AdmissionLimits& limits)
      : access_(std::move(access)),
        cells_(cells),
        metrics_(metrics),
        limits_(limits),
        request_memory_(int64_t{limits.request_memory_mib} << 20) {}

  RequestMemory& request_memory() { return request_memory_; }

  // Checks the caller's token and role.
  StatusOr<AgentName> Authorize(const grpc::ServerContextBase& context, Role role) const;

  // Checks that the metadata x-cell-id, if present, equals `cell_id`.
  static Status CheckRoute(const grpc::ServerContextBase& context, const std::string& cell_id);

  // Returns NOT_FOUND if there is no such cell, or the metadata x-cell-uid differs from its uid.
  StatusOr<CellRegistry::CellPtr> FindCell(const grpc::ServerContextBase& context,
                                           const std::string& cell_id) const;

  // Limits the devices that an agent registers or chooses for in one call. Such a call holds the
  // cell's lock for about 1 µs a device, and slots wait for that.
  Status CheckDeviceCount(const AgentName& agent, int devices) const;

  // A long-lived call holds a StreamPermit while it is open. Each pool has its own limit, so that
  // watchers cannot use up the streams that a RAN needs.
  enum class Pool { kRan, kWatch };
  struct CloseStream {
    Pool pool;
    void operator()(AdmissionControl* admission) const;
  };
  using StreamPermit = std::unique_ptr<AdmissionControl, CloseStream>;
  StatusOr<StreamPermit> OpenStream(Pool pool);

  // Converts a handler's status to gRPC's. An error is also counted and logged.
  grpc::Status FinishCall(const char* method, const Status& status) const;

 private:
  const Access access_;
  CellRegistry& cells_;
  ServerMetrics& metrics_;
  const AdmissionLimits limits_;
  RequestMemory request_memory_;
  std::array<std::atomic<int>, 2> open_streams_{};  // By pool.
};

}  // namespace noma
