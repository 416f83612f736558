// Limits the total memory of the requests that are being handled.
//
// Two bytes on the wire can encode a whole message, so a parsed request can be 70 times as large as
// its encoding. Each call therefore reserves memory before it parses. Thread-safe and lock-free.
#pragma once

#include <atomic>
#include <cstdint>

#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include "lib/base/status.h"

namespace noma {

class RequestMemory {
 public:
  // One call's reserved memory, which the destructor releases. On a stream it only grows, because
  // the stream's buffers do not shrink either.
  class Reservation {
   public:
    explicit Reservation(RequestMemory& memory) : memory_(memory) {}
    Reservation(const Reservation&) = delete;
    Reservation& operator=(const Reservation&) = delete;
    ~Reservation() { memory_.reserved_bytes_ -= bytes_; }

    // Reserves memory, parses `bytes` into `request` and clears `bytes`. Returns RESOURCE_EXHAUSTED
    // if they exceed `max_bytes`, or the memory cannot be reserved.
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
