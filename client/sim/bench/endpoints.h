// A benchmark's connections: to a real server, and to an echo service as the baseline.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/cell_client.h"
#include "client/sim/bench/child_server.h"
#include "client/sim/bench/echo_service.h"
#include "lib/base/check.h"

namespace noma {

class BenchEndpoints {
 public:
  // With no server in `connection`, it starts one. Call it before any other use of gRPC.
  static StatusOr<std::unique_ptr<BenchEndpoints>> Start(const ConnectionOptions& connection,
                                                         EchoSize echo_size);
  BenchEndpoints(const BenchEndpoints&) = delete;
  BenchEndpoints& operator=(const BenchEndpoints&) = delete;
  // Deletes the cells.
  ~BenchEndpoints();

  // Creates a cell, by default with an id of its own, and connects to it and to the echo.
  Status AddCell(const CellConfig& config, std::string id = "");

  int cell_count() const { return static_cast<int>(to_server_.size()); }
  CellClient& server(int cell = 0) const {
    NOMA_DCHECK(cell >= 0 && cell < cell_count());
    return *to_server_[cell];
  }
  CellClient& echo(int cell = 0) const {
    NOMA_DCHECK(cell >= 0 && cell < cell_count());
    return *to_echo_[cell];
  }

  // Only for a server that we started.
  std::optional<int64_t> ServerResidentBytes() const;

 private:
  BenchEndpoints() = default;

  ConnectionOptions connection_;
  std::unique_ptr<ChildServer> echo_process_;
  std::unique_ptr<ChildServer> server_process_;
  std::vector<std::unique_ptr<CellClient>> to_server_;
  std::vector<std::unique_ptr<CellClient>> to_echo_;
};

}  // namespace noma
