#pragma once

#include <memory>
#include <optional>

#include "lib/learning/fleet.h"
#include "lib/nr/cell.h"

namespace noma {

// An NR cell in this process, with its agents. They choose as noma-agent does, and are never late.
class LocalNrCell {
 public:
  // Of the agents' settings, only the learning rate and the exploration are taken as given.
  static StatusOr<LocalNrCell> Create(const CellConfig& config, std::optional<FleetConfig> agents);

  Status Schedule(const NrReport& report);
  void Remove(std::span<const DeviceId> devices) { cell_->Remove(devices); }
  const NrCell& cell() const { return *cell_; }

 private:
  Status SendNewPlans();

  std::unique_ptr<NrCell> cell_;
  std::optional<Fleet> fleet_;
};

}  // namespace noma
