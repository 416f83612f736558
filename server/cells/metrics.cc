#include "server/cells/metrics.h"

#include <utility>

#include "lib/base/check.h"

namespace noma {

ServerMetrics::ServerMetrics()
    : errors_(prometheus::BuildCounter()
                  .Name("noma_rpc_errors_total")
                  .Help("Calls that our handlers ended with an error.")
                  .Register(*registry_)),
      storage_healthy_(AddGauge("noma_storage_healthy", "1 while writes succeed, else 0.")),
      storage_lag_(AddGauge("noma_storage_lag_seconds",
                            "How long the oldest change of the last write had waited.")),
      cells_(AddGauge("noma_cells", "Cells on this server.")),
      open_streams_(AddGauge("noma_open_streams", "Slot streams, watches and waits for choices.")) {
  AddGauge("noma_build_info", "Always 1.", {{"version", NOMA_VERSION}}).Set(1);
  storage_healthy_.Set(1);
}

prometheus::Gauge& ServerMetrics::AddGauge(const char* name, const char* help,
                                           const prometheus::Labels& labels) {
  return prometheus::BuildGauge().Name(name).Help(help).Register(*registry_).Add(labels);
}

void ServerMetrics::CountError(const std::string& method, StatusCode code) {
  errors_.Add({{"method", method}, {"code", absl::StatusCodeToString(code)}}).Increment();
}

void ServerMetrics::SetStorage(bool is_healthy, double lag_seconds) {
  storage_healthy_.Set(is_healthy ? 1 : 0);
  storage_lag_.Set(lag_seconds);
}

CellMetrics::CellMetrics(prometheus::Registry& registry, const std::string& cell,
                         const CellConfig& config)
    : CellSeries(registry, cell) {
  if (config.nr) nr_.emplace(registry, cell, *config.nr);
  ObservePolicy(config);
  for (size_t reason = 1; reason < losses_.size(); ++reason) {
    losses_[reason] = &AddCounter("noma_packet_losses_total", "Lost packets, by their reason.",
                                  {{"reason", std::string(kLossReasonNames[reason])}});
  }
}

void CellMetrics::ObservePolicy(const CellConfig& config) {
  if (std::exchange(policy_, config.policy) == config.policy) return;
  info_.emplace(registry_, cell_)
      .AddGauge("noma_cell_info", "Always 1. The labels give the kind and the policy in force.",
                {{"kind", config.nr ? "nr" : "paper"}, {"policy", policy_}})
      .Set(1);
}

void CellMetrics::ObserveLosses(const ByLossReason<uint64_t>& totals) {
  for (size_t reason = 1; reason < totals.size(); ++reason) {
    const uint64_t added = totals[reason] - std::exchange(counted_losses_[reason], totals[reason]);
    if (added > 0) losses_[reason]->Increment(static_cast<double>(added));
  }
}

void CellMetrics::ObserveSlot(const CellConfig& config, double decision_seconds) {
  slots_.Increment();
  decision_seconds_.Observe(decision_seconds);
  if (decision_seconds > config.decision_budget_seconds) overruns_.Increment();
}

void CellMetrics::ObserveDecision(const Cell& cell) {
  blocks_.Increment(cell.config().resource_blocks);
  const std::vector<Grant>& grants = cell.decision().grants;
  grants_.Increment(static_cast<double>(grants.size()));
  int groups = 0;
  ForEachGroup(grants, [&](std::span<const Grant> group) {
    ++groups;
    group_size_.Add(static_cast<double>(group.size()));
  });
  group_size_.Flush();
  blocks_used_.Increment(groups);
}

void CellMetrics::ObserveDecision(const NrCell& cell) {
  NOMA_DCHECK(nr_.has_value());
  nr_->ObserveReport(cell);
  if (!cell.was_uplink()) return;
  double used_area = 0;
  ForEachGroup(cell.decision().grants, [&](std::span<const NrGrant> group) {
    const NrResource& resource = group.front().resource;
    used_area += static_cast<double>(resource.prb_count * resource.symbol_count) / kSymbolsPerSlot;
    group_size_.Add(static_cast<double>(group.size()));
  });
  group_size_.Flush();
  blocks_.Increment(cell.config().resource_blocks);
  blocks_used_.Increment(used_area);
  grants_.Increment(static_cast<double>(cell.decision().grants.size()));
}

void CellMetrics::ObserveFrame(const CellConfig& config, const FrameResult& result) {
  NOMA_DCHECK(nr_.has_value() == result.nr.has_value());
  if (nr_) nr_->ObserveFrame(*result.nr);
  frames_.Increment();
  served_.Increment(result.nsd);
  frame_nsd_.Set(result.nsd);
  offered_.Increment(result.packets_offered);
  expired_.Increment(result.packets_expired());
  failed_.Increment(result.failed_grants + result.late_failed_grants);
  skipped_frames_.Increment(static_cast<double>(result.skipped_frames));
  skipped_slots_.Increment(result.skipped_slots);
  without_choice_.Increment(result.devices_without_choice);
  energy_.Increment(result.energy_j);
  empty_batteries_.Set(result.empty_batteries);

  const auto move_to_round_of = [&](FrameNumber frame) {
    const FrameNumber round = frame / config.frames_per_round;
    if (std::exchange(round_, round) != round) {
      round_nsd_.Set(static_cast<double>(std::exchange(nsd_in_round_, 0)));
    }
  };
  move_to_round_of(result.frame);
  nsd_in_round_ += result.nsd;
  move_to_round_of(result.frame + 1);
}

void CellMetrics::ObserveConfigAndDevices(const CellConfig& config, const Devices& devices) {
  devices_.Set(devices.size());
  agent_devices_.Set(devices.agent_count());
  frame_places_.Set(static_cast<double>(PlacesPerFrame(config)));
  decision_budget_.Set(config.decision_budget_seconds);
}

}  // namespace noma
