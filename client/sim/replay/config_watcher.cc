#include "client/sim/replay/config_watcher.h"

#include <spdlog/spdlog.h>

#include "lib/cell/settings.h"

namespace noma {

ConfigWatcher::ConfigWatcher(std::unique_ptr<CellClient> cell, CellConfig config)
    : cell_(std::move(cell)), config_(std::move(config)), thread_([this] {
        for (bool is_last = false; !is_last; Poll()) {
          is_last = stop_.WaitForNotificationWithTimeout(absl::Seconds(1));
        }
      }) {}

ConfigWatcher::~ConfigWatcher() {
  stop_.Notify();
  thread_.join();
}

void ConfigWatcher::Poll() {
  const StatusOr<v1::Cell> cell = cell_->Get();
  if (!cell.ok()) return;  // The replay itself reports an outage.
  const StatusOr<CellConfig> config = NextConfigOf(*cell);
  if (!config.ok() || *config == config_) return;
  spdlog::warn(
      "cell {} was updated during the replay, by frame {}: {}. The results mix both settings",
      cell_->cell_id(), cell->next_frame(), DescribeDifference(*config, config_));
  config_ = *config;
}

}  // namespace noma
