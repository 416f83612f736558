// The gRPC servers: one for the API, and optionally a plain one for health probes alone.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/options.h"
#include "server/rpc/address.h"

namespace grpc {
class Server;
class Service;
}  // namespace grpc

namespace noma {

class Listeners {
 public:
  // Refuses to listen beyond loopback without credentials, unless the options allow that.
  static StatusOr<std::unique_ptr<Listeners>> Start(const ServerOptions& options,
                                                    grpc::Service& service);
  Listeners(const Listeners&) = delete;
  Listeners& operator=(const Listeners&) = delete;

  // Cancels the calls that are still open, and waits for their handlers.
  ~Listeners();

  // These have the actual ports, also where port 0 was given.
  const std::vector<Address>& addresses() const { return addresses_; }
  const std::optional<Address>& health_address() const { return health_address_; }

  void SetServing(bool is_serving);

 private:
  Listeners();

  std::vector<Address> addresses_;
  std::optional<Address> health_address_;
  std::vector<std::unique_ptr<grpc::Server>> servers_;
};

// Asks the server that these options describe whether it is healthy.
Status CheckHealth(const ServerOptions& options);

}  // namespace noma
