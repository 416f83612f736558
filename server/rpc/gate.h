// What every call passes on its way in and out: who is calling, for which cell, and how it ended.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <string>

#include <grpcpp/server_context.h>

#include "server/cells/cell_registry.h"
#include "server/rpc/access.h"
#include "server/rpc/gate_limits.h"
#include "server/rpc/request_memory.h"

namespace noma {

// The largest request of each kind. --max-message-mib holds for all.
inline constexpr int64_t kMaxSettingsBytes = 64 << 10;
inline constexpr int64_t kMaxDeviceListBytes = 16 << 20;
inline constexpr int64_t kAnySize = INT64_MAX;

class Gate {
 public:
  Gate(Access access, CellRegistry& cells, ServerMetrics& metrics, const GateLimits& limits)
      : access_(std::move(access)),
        cells_(cells),
        metrics_(metrics),
        limits_(limits),
        request_memory_(int64_t{limits.request_memory_mib} << 20) {}

  RequestMemory& request_memory() { return request_memory_; }

  // Checks the caller's token and role.
  StatusOr<AgentName> Authorize(const grpc::ServerContextBase& context, Role role) const;

  // Checks that the call was routed by the id that it is for.
  static Status CheckRoute(const grpc::ServerContextBase& context, const std::string& cell_id);

  // NOT_FOUND also if the call's metadata asks for another uid than the cell has.
  StatusOr<CellRegistry::CellPtr> FindCell(const grpc::ServerContextBase& context,
                                           const std::string& cell_id) const;

  // A call holds its cell for about 1 µs a device, and an agent's token must not stall the slots.
  Status CheckDeviceCount(const AgentName& agent, int devices) const;

  // Counts a call that stays open, for as long as the result lives. Each pool has the limit to
  // itself, so that watchers cannot lock a RAN out.
  enum class Pool { kRan, kWatch };
  struct CloseStream {
    Pool pool;
    void operator()(Gate* gate) const;
  };
  using StreamPermit = std::unique_ptr<Gate, CloseStream>;
  StatusOr<StreamPermit> OpenStream(Pool pool);

  // Counts and logs an error.
  grpc::Status Reply(const char* method, const Status& status) const;

 private:
  const Access access_;
  CellRegistry& cells_;
  ServerMetrics& metrics_;
  const GateLimits limits_;
  RequestMemory request_memory_;
  std::array<std::atomic<int>, 2> open_streams_{};  // By pool.
};

}  // namespace noma
