#include "server/cells/metrics.h"

#include <utility>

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

CellMetrics::CellMetrics(prometheus::Registry& registry, const std::string& cell)
    : registry_(registry), cell_(cell) {}

CellMetrics::~CellMetrics() {
  for (const auto& remove : removals_) remove();
}

template <typename Series, typename... Args>
Series& CellMetrics::Add(const char* name, const char* help, Args&&... args) {
  auto& family = prometheus::detail::Builder<Series>().Name(name).Help(help).Register(registry_);
  Series& series = family.Add({{"cell", cell_}}, std::forward<Args>(args)...);
  removals_.emplace_back([&family, &series] { family.Remove(&series); });
  return series;
}

prometheus::Counter& CellMetrics::AddCounter(const char* name, const char* help) {
  return Add<prometheus::Counter>(name, help);
}

prometheus::Gauge& CellMetrics::AddGauge(const char* name, const char* help) {
  return Add<prometheus::Gauge>(name, help);
}

prometheus::Histogram& CellMetrics::AddHistogram(const char* name, const char* help,
                                                 const std::vector<double>& buckets) {
  return Add<prometheus::Histogram>(name, help, buckets);
}

void CellMetrics::ObserveSlot(const Cell& cell, double decision_seconds) {
  slots_.Increment();
  decision_seconds_.Observe(decision_seconds);
  if (decision_seconds > cell.config().decision_budget_seconds) overruns_.Increment();
  blocks_.Increment(cell.config().resource_blocks);
  const std::vector<Grant>& grants = cell.decision().grants;
  for (size_t i = 0; i < grants.size(); ++i) {
    if (i + 1 < grants.size() && grants[i + 1].rb == grants[i].rb) continue;
    blocks_used_.Increment();
    group_size_.Observe(grants[i].decode_order + 1);
  }
}

void CellMetrics::ObserveFrame(const Cell& cell, const FrameResult& result) {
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
  ObserveShape(cell);

  const auto move_to_round_of = [&](FrameNumber frame) {
    const FrameNumber round = frame / cell.config().frames_per_round;
    if (std::exchange(round_, round) != round) {
      round_nsd_.Set(static_cast<double>(std::exchange(nsd_in_round_, 0)));
    }
  };
  move_to_round_of(result.frame);
  nsd_in_round_ += result.nsd;
  move_to_round_of(result.frame + 1);
}

void CellMetrics::ObserveShape(const Cell& cell) {
  devices_.Set(cell.devices().size());
  agent_devices_.Set(cell.devices().agent_count());
  frame_places_.Set(static_cast<double>(PlacesPerFrame(cell.config())));
  decision_budget_.Set(cell.config().decision_budget_seconds);
}

}  // namespace noma
