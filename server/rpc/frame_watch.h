#pragma once

#include <grpcpp/support/server_callback.h>

#include "noma/v1/scheduler.pb.h"
#include "server/rpc/gate.h"

namespace noma {

// Serves one WatchFrames call. It holds no thread, so there can be thousands.
grpc::ServerWriteReactor<grpc::ByteBuffer>* StartFrameWatch(Gate& gate,
                                                            const grpc::ServerContextBase& context,
                                                            const grpc::ByteBuffer& request);

}  // namespace noma
