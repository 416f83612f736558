// The Prometheus series that only an NR cell has. docs/monitoring.md lists them for users.
#pragma once

#include <string>

#include "lib/nr/cell.h"
#include "server/cells/cell_series.h"

namespace noma {

class NrCellMetrics : private CellSeries {
 public:
  NrCellMetrics(prometheus::Registry& registry, const std::string& cell, const NrConfig& nr)
      : CellSeries(registry, cell) {
    ObserveLink({.sic_residual = nr.sic_residual});
  }

  void ObserveReport(const NrCell& cell) {
    for (const int slots : cell.delay_slots()) delay_.Add(slots * cell.config().slot_seconds);
    delay_.Flush();
    if (cell.closed_frames().empty()) return;
    waiting_.Set(cell.waiting_devices());
    ObserveLink(cell.link_estimate());
  }

  void ObserveFrame(const NrFrameTotals& totals) {
    delivered_.Increment(totals.packets_delivered);
    lost_.Increment(totals.packets_lost);
    decoded_bytes_.Increment(static_cast<double>(totals.decoded_bytes));
    retransmissions_.Increment(totals.retransmissions);
    first_transmissions_.Increment(totals.first_transmissions);
    first_failures_.Increment(totals.first_transmission_failures);
    ignored_feedback_.Increment(totals.ignored_feedback);
    feedback_timeouts_.Increment(totals.feedback_timeouts);
  }

 private:
  void ObserveLink(const LinkEstimate& link) {
    residual_.Set(link.sic_residual);
    link_offset_.Set(link.snr_offset_db - link.decoder_loss_db);
    snr_error_.Set(link.snr_error_db);
  }

  prometheus::Counter& delivered_ =
      AddCounter("noma_packets_delivered_total", "Packets decoded within their delay budget.");
  prometheus::Counter& lost_ = AddCounter("noma_packets_lost_total", "Packets that were not.");
  prometheus::Counter& decoded_bytes_ =
      AddCounter("noma_decoded_bytes_total", "Data in decoded blocks, without padding.");
  BatchedHistogram delay_ = AddBatchedHistogram(
      "noma_packet_delay_seconds",
      "From a delivered packet's arrival to the slot of its last block.",
      {0.001, 0.002, 0.003, 0.005, 0.0075, 0.01, 0.015, 0.02, 0.03, 0.05, 0.1, 0.3, 1, 10});
  prometheus::Gauge& waiting_ =
      AddGauge("noma_waiting_devices", "Devices with data queued or in a HARQ process.");

  prometheus::Counter& retransmissions_ =
      AddCounter("noma_retransmissions_total", "Grants that repeat a block.");
  prometheus::Counter& first_transmissions_ =
      AddCounter("noma_first_transmissions_total", "First transmissions whose feedback came.");
  prometheus::Counter& first_failures_ =
      AddCounter("noma_first_transmission_failures_total", "First transmissions that failed.");
  prometheus::Counter& ignored_feedback_ = AddCounter(
      "noma_feedback_ignored_total", "CRC results that were repeated, late, or on unknown grants.");
  prometheus::Counter& feedback_timeouts_ =
      AddCounter("noma_feedback_timeouts_total", "Grants whose CRC result did not come in time.");

  prometheus::Gauge& residual_ =
      AddGauge("noma_sic_residual", "Learned share of a decoded signal that cancellation leaves.");
  prometheus::Gauge& link_offset_ = AddGauge(
      "noma_link_offset_db", "How much better than their reported SNRs the links have proved.");
  prometheus::Gauge& snr_error_ =
      AddGauge("noma_snr_error_db", "Learned deviation of a transmission's SNR from the expected.");
};

}  // namespace noma
