#include "client/sim/bench/endpoints.h"

#include <unistd.h>

#include "proto/cpp/runtime.h"

namespace noma {

StatusOr<std::unique_ptr<BenchEndpoints>> BenchEndpoints::Start(const ConnectionOptions& connection,
                                                                EchoSize echo_size) {
  std::unique_ptr<BenchEndpoints> endpoints(new BenchEndpoints);
  endpoints->connection_ = connection;
  NOMA_ASSIGN_OR_RETURN(
      endpoints->echo_process_,
      ChildServer::Start("noma-sim", {"bench-echo", "--grants", ToText(echo_size.grants),
                                      "--groups", ToText(echo_size.groups)}));
  if (connection.server.empty()) {
    NOMA_ASSIGN_OR_RETURN(
        endpoints->server_process_,
        ChildServer::Start("noma-server",
                           {"--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0",
                            "--state-dir", "state", "--log-level", "warning"}));
    endpoints->connection_ = {.server = endpoints->server_process_->address()};
  }
  NOMA_RETURN_IF_ERROR(StartRuntime());
  return endpoints;
}

BenchEndpoints::~BenchEndpoints() {
  for (const auto& client : to_server_) client->Delete().IgnoreError();
}

Status BenchEndpoints::AddCell(const CellConfig& config, std::string id) {
  if (id.empty()) id = fmt::format("bench-{}-{}", getpid(), cell_count());
  NOMA_ASSIGN_OR_RETURN(auto client, CellClient::Connect(connection_, id));
  const StatusOr<v1::CreateCellResponse> made = client->Create(config);
  NOMA_RETURN_IF_ERROR(At(connection_.server, made.status()));
  if (!made->created()) return Error(StatusCode::kAlreadyExists, "cell {} exists already", id);
  to_server_.push_back(std::move(client));
  NOMA_ASSIGN_OR_RETURN(to_echo_.emplace_back(),
                        CellClient::Connect({.server = echo_process_->address()}, id));
  return OkStatus();
}

std::optional<int64_t> BenchEndpoints::ServerResidentBytes() const {
  return server_process_ ? std::optional(server_process_->ResidentBytes()) : std::nullopt;
}

}  // namespace noma
