#pragma once

#include <memory>

#include <grpcpp/impl/service_type.h>

#include "server/cells/cell_registry.h"
#include "server/rpc/gate.h"

namespace noma {

// noma.v1.SchedulerService. Watches use gRPC's callback API. Everything else is synchronous, and a
// slot stream keeps a thread, because the callback threads nap when idle and a slot cannot wait.
std::unique_ptr<grpc::Service> MakeSchedulerService(Gate& gate, CellRegistry& cells);

}  // namespace noma
