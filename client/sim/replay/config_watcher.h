#pragma once

#include <memory>
#include <thread>

#include <absl/synchronization/notification.h>

#include "client/cell_client.h"

namespace noma {

// Warns when a replay's cell is updated, since the summary then mixes two configurations. It
// polls once a second on a thread of its own, and once more when it is destroyed.
class ConfigWatcher {
 public:
  ConfigWatcher(std::unique_ptr<CellClient> cell, CellConfig config);
  ConfigWatcher(const ConfigWatcher&) = delete;
  ConfigWatcher& operator=(const ConfigWatcher&) = delete;
  ~ConfigWatcher();

 private:
  void Poll();

  const std::unique_ptr<CellClient> cell_;
  CellConfig config_;  // As last seen.
  absl::Notification stop_;
  std::thread thread_;
};

}  // namespace noma
