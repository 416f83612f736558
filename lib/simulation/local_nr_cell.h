#pragma once

#include <memory>
#include <optional>

#include "lib/learning/fleet.h"
#include "lib/nr/cell.h"
#include "lib/simulation/nr_link.h"

namespace noma {

// An NR cell in this process, with its agents. They choose as noma-agent does, and are never late.
class LocalNrCell final : public NrLink {
 public:
  // Of the agents' settings, only the learning rate and the exploration are used. The rest come
  // from `config`.
  static StatusOr<LocalNrCell> Create(const CellConfig& config, std::optional<FleetConfig> agents);

  // Decides a slot; read the answer from cell(). It keeps no results for TakeResults.
  Status Schedule(const NrReport& report);

  Status Schedule(const NrReport& report, NrDecision& decision) override;
  Status Remove(std::span<const DeviceId> devices) override;
  void TakeResults(std::vector<FrameResult>& results) override;

  NrCell& cell() { return *cell_; }
  const NrCell& cell() const { return *cell_; }

 private:
  Status SendNewPlans();

  std::unique_ptr<NrCell> cell_;
  std::optional<Fleet> fleet_;
  std::vector<FrameResult> results_;
};

}  // namespace noma
