// What every call passes on its way in and out: who is calling, for which cell, and how it ended.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <string>

#include <grpcpp/server_context.h>

#include "server/cells/cell_registry.h"
#include "server/rpc/access.h"

namespace noma {

class Gate {
 public:
  Gate(Access access, CellRegistry& cells, ServerMetrics& metrics, int max_streams)
      : access_(std::move(access)), cells_(cells), metrics_(metrics), max_streams_(max_streams) {}

  // Checks the caller's token and role.
  StatusOr<AgentName> Authorize(const grpc::ServerContextBase& context, Role role) const;

  // Also checks that the call was routed by the id that it is for.
  StatusOr<AgentName> Admit(const grpc::ServerContextBase& context, Role role,
                            const std::string& cell_id) const;

  // Also finds the cell.
  struct Visit {
    AgentName agent;
    std::shared_ptr<HostedCell> cell;
  };
  StatusOr<Visit> Enter(const grpc::ServerContextBase& context, Role role,
                        const std::string& cell_id) const;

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
  const int max_streams_;
  std::array<std::atomic<int>, 2> open_streams_{};  // By pool.
};

}  // namespace noma
