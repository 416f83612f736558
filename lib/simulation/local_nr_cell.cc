#include "lib/simulation/local_nr_cell.h"

namespace noma {

StatusOr<LocalNrCell> LocalNrCell::Create(const CellConfig& config,
                                          std::optional<FleetConfig> agents) {
  LocalNrCell local;
  NOMA_ASSIGN_OR_RETURN(local.cell_, NrCell::Create(config));
  if (!agents) return local;
  LearnerSettings settings = LearnerSettingsOf(local.cell_->config(), config.device_defaults);
  settings.learning_rate = agents->settings.learning_rate;
  settings.exploration = agents->settings.exploration;
  agents->settings = settings;
  agents->plans_ahead = true;
  NOMA_RETURN_IF_ERROR(local.cell_->Register(agents->devices, config.device_defaults));
  NOMA_ASSIGN_OR_RETURN(local.fleet_, Fleet::Create(*std::move(agents), /*frame=*/0));
  NOMA_RETURN_IF_ERROR(local.SendNewPlans());
  return local;
}

Status LocalNrCell::Schedule(const NrReport& report) {
  NOMA_RETURN_IF_ERROR(cell_->Schedule(report));
  for (const FrameResult& result : cell_->closed_frames()) {
    if (fleet_ && fleet_->Observe(result)) NOMA_RETURN_IF_ERROR(SendNewPlans());
  }
  return OkStatus();
}

Status LocalNrCell::Schedule(const NrReport& report, NrDecision& decision) {
  NOMA_RETURN_IF_ERROR(Schedule(report));
  decision = cell_->decision();
  for (const FrameResult& result : cell_->closed_frames()) results_.push_back(result);
  return OkStatus();
}

Status LocalNrCell::Remove(std::span<const DeviceId> devices) {
  cell_->Remove(devices);
  return OkStatus();
}

void LocalNrCell::TakeResults(std::vector<FrameResult>& results) {
  std::move(results_.begin(), results_.end(), std::back_inserter(results));
  results_.clear();
}

Status LocalNrCell::SendNewPlans() {
  for (const PowerPlan* plan : fleet_->new_plans()) {
    NOMA_RETURN_IF_ERROR(cell_->Choose(*plan).status());
  }
  return OkStatus();
}

}  // namespace noma
