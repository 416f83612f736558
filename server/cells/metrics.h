// The Prometheus series of the server, and those of every cell. docs/monitoring.md lists them for
// users.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "lib/paper/cell.h"
#include "server/cells/cell_series.h"
#include "server/cells/nr_metrics.h"

namespace noma {

// The series without a cell label.
class ServerMetrics {
 public:
  ServerMetrics();

  const std::shared_ptr<prometheus::Registry>& registry() const { return registry_; }

  void CountError(const std::string& method, StatusCode code);
  void SetStorage(bool is_healthy, double lag_seconds);
  void SetCells(size_t count) { cells_.Set(static_cast<double>(count)); }
  void AddOpenStreams(int change) { open_streams_.Increment(change); }

 private:
  prometheus::Gauge& AddGauge(const char* name, const char* help,
                              const prometheus::Labels& labels = {});

  std::shared_ptr<prometheus::Registry> registry_ = std::make_shared<prometheus::Registry>();
  prometheus::Family<prometheus::Counter>& errors_;
  prometheus::Gauge& storage_healthy_;
  prometheus::Gauge& storage_lag_;
  prometheus::Gauge& cells_;
  prometheus::Gauge& open_streams_;
};

// One cell's series, which are removed when this object is destroyed. Updating them takes no lock
// shared with another cell. Not thread-safe.
class CellMetrics : private CellSeries {
 public:
  CellMetrics(prometheus::Registry& registry, const std::string& cell, const CellConfig& config);

  void ObserveSlot(const CellConfig& config, double decision_seconds);
  void ObserveDecision(const Cell& cell);
  void ObserveDecision(const NrCell& cell);
  void ObserveFrame(const CellConfig& config, const FrameResult& result);
  void ObserveConfigAndDevices(const CellConfig& config, const Devices& devices);
  void ObserveLosses(const ByLossReason<uint64_t>& totals);
  // If the policy has changed, this takes the registry's lock, which a scrape may be holding.
  void ObservePolicy(const CellConfig& config);
  void AddConnectedAgents(int change) { connected_agents_.Increment(change); }

 private:
  std::optional<NrCellMetrics> nr_;
  std::optional<CellSeries> info_;
  std::string policy_;
  ByLossReason<prometheus::Counter*> losses_{};
  ByLossReason<uint64_t> counted_losses_{};
  FrameNumber round_ = 0;
  int64_t nsd_in_round_ = 0;

  prometheus::Counter& served_ =
      AddCounter("noma_served_devices_total", "Devices served, summed over frames.");
  prometheus::Gauge& frame_nsd_ = AddGauge("noma_frame_nsd", "Devices served in the last frame.");
  prometheus::Gauge& round_nsd_ =
      AddGauge("noma_round_nsd", "Devices served in the last finished round.");
  prometheus::Gauge& frame_places_ =
      AddGauge("noma_frame_places", "The most devices that a frame can serve.");
  prometheus::Counter& offered_ = AddCounter("noma_packets_offered_total", "Packets that arrived.");
  prometheus::Counter& expired_ =
      AddCounter("noma_packets_expired_total", "Packets that were not served.");
  prometheus::Counter& grants_ = AddCounter("noma_grants_total", "Grants decided.");
  prometheus::Counter& failed_ =
      AddCounter("noma_packets_failed_total", "Grants that the RAN could not decode.");

  prometheus::Counter& frames_ = AddCounter("noma_frames_total", "Frames finished.");
  prometheus::Counter& slots_ = AddCounter("noma_slots_total", "Slots decided.");
  prometheus::Counter& skipped_frames_ =
      AddCounter("noma_skipped_frames_total", "Frames with no report.");
  prometheus::Counter& skipped_slots_ =
      AddCounter("noma_skipped_slots_total", "Slots with no report, in frames that had one.");
  prometheus::Counter& blocks_ =
      AddCounter("noma_resource_blocks_total", "Resource blocks decided.");
  prometheus::Counter& blocks_used_ = AddCounter("noma_resource_blocks_used_total",
                                                 "Resource blocks given to at least one device.");
  BatchedHistogram group_size_ =
      AddBatchedHistogram("noma_group_size", "Devices in a used resource block.",
                          {1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64});

  prometheus::Histogram& decision_seconds_ =
      AddHistogram("noma_decision_seconds", "Time from a parsed report to its decision.",
                   {5e-6, 1e-5, 2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 1e-2, 0.1, 1, 2.5});
  prometheus::Gauge& decision_budget_ =
      AddGauge("noma_decision_budget_seconds", "A slower decision is an overrun.");
  prometheus::Counter& overruns_ =
      AddCounter("noma_decision_overruns_total", "Decisions slower than the budget.");

  prometheus::Gauge& devices_ = AddGauge("noma_devices", "Devices that the cell knows.");
  prometheus::Gauge& agent_devices_ =
      AddGauge("noma_agent_devices", "Devices registered by an agent.");
  prometheus::Gauge& connected_agents_ =
      AddGauge("noma_connected_agents", "Open watches that name devices.");
  prometheus::Counter& without_choice_ = AddCounter(
      "noma_devices_without_choice_total", "Devices with no power choice, summed over frames.");
  prometheus::Counter& energy_ =
      AddCounter("noma_energy_joules_total", "Energy charged to all devices.");
  prometheus::Gauge& empty_batteries_ =
      AddGauge("noma_empty_batteries", "Empty batteries after the last frame.");
};

}  // namespace noma
