#pragma once

#include <sys/types.h>

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "lib/base/status.h"

namespace noma {

// A server in another process, which ends with this object or with this process.
class ChildServer {
 public:
  // Runs `program`, from this executable's folder, in a new temporary folder, with --address-file
  // added to `arguments`. Returns when it is listening.
  static StatusOr<std::unique_ptr<ChildServer>> Start(const std::string& program,
                                                      std::vector<std::string> arguments);
  ChildServer(const ChildServer&) = delete;
  ChildServer& operator=(const ChildServer&) = delete;
  ~ChildServer();

  const std::string& address() const { return address_; }
  int64_t ResidentBytes() const;

 private:
  ChildServer() = default;
  Status AwaitAddress(const std::string& program);

  std::filesystem::path folder_;
  pid_t pid_ = -1;
  std::string address_;
};

}  // namespace noma
