#pragma once

#include <grpcpp/support/server_callback.h>

#include "noma/v1/scheduler.pb.h"
#include "server/rpc/admission_control.h"

namespace noma {

// Serves one WatchFrames call. It does not occupy a thread, so thousands can be open.
grpc::ServerWriteReactor<grpc::ByteBuffer>* StartFrameWatch(AdmissionControl& admission,
                                                            const grpc::ServerContextBase& context,
                                                            const grpc::ByteBuffer& request);

}  // namespace noma
