#pragma once

#include <memory>

#include <grpcpp/impl/service_type.h>

#include "server/cells/cell_registry.h"
#include "server/rpc/admission_control.h"

namespace noma {

// Implements noma.v1.SchedulerService. WatchFrames uses gRPC's callback API. All other calls are
// synchronous, and each slot stream has its own thread: gRPC's callback threads sleep for up to 100
// ms after an idle period, which is too long for a slot.
std::unique_ptr<grpc::Service> MakeSchedulerService(AdmissionControl& admission,
                                                    CellRegistry& cells);

}  // namespace noma
