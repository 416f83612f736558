// Bounds the memory that parsed requests take together.
//
// Two bytes on the wire can be a whole message in memory, so a request can take 70 times its size.
// Each call reserves what its request will take before parsing it. Thread-safe, and takes no lock.
#pragma once

#include <atomic>
#include <cstdint>

#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include "lib/base/status.h"

namespace noma {

class RequestMemory {
 public:
  // What one call holds, until it is destroyed. A stream keeps the most that any of its messages
  // needed, as its buffers do.
  class Reservation {
   public:
    explicit Reservation(RequestMemory& memory) : memory_(memory) {}
    Reservation(const Reservation&) = delete;
    Reservation& operator=(const Reservation&) = delete;
    ~Reservation() { memory_.reserved_bytes_ -= bytes_; }

    // Empties `bytes`. RESOURCE_EXHAUSTED if they are over `max_bytes`, or there is no room.
    Status Parse(grpc::ByteBuffer& bytes, int64_t max_bytes, google::protobuf::Message& request);

   private:
    bool GrowTo(int64_t bytes, int64_t limit_bytes);

    RequestMemory& memory_;
    int64_t bytes_ = 0;
  };

  explicit RequestMemory(int64_t limit_bytes) : limit_bytes_(limit_bytes) {}

 private:
  const int64_t limit_bytes_;
  std::atomic<int64_t> reserved_bytes_ = 0;
};

}  // namespace noma
