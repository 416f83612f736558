#include "lib/nr/report_check.h"

#include "lib/base/text.h"
#include "lib/cell/report_check.h"
#include "lib/nr/config.h"
#include "lib/nr/transport_block.h"

namespace noma {
namespace {

Status CheckByteColumns(const ByteColumns& columns, uint32_t least_bytes) {
  if (columns.devices.size() != columns.bytes.size()) {
    return Invalid("device_ids has {} values and bytes has {}", columns.devices.size(),
                   columns.bytes.size());
  }
  for (size_t i = 0; i < columns.bytes.size(); ++i) {
    if (columns.bytes[i] >= least_bytes && columns.bytes[i] <= kMaxReportedBytes) continue;
    return CheckRange(fmt::format("bytes[{}] (device {})", i, columns.devices[i]), columns.bytes[i],
                      least_bytes, kMaxReportedBytes);
  }
  return OkStatus();
}

Status CheckNrFeedback(const Feedback& feedback, SlotTime report_time, int slots_per_frame) {
  NOMA_RETURN_IF_ERROR(CheckRange("slot", feedback.granted_for.slot, 0, slots_per_frame - 1));
  if (feedback.granted_for > report_time) {
    return Invalid(
        "frame {} slot {} lies after the report; name the slot of the transmission, with the "
        "frame unwrapped as the report's is",
        feedback.granted_for.frame, feedback.granted_for.slot);
  }
  if (!feedback.retry_power_dbm) return OkStatus();
  return Invalid("retry_power_dbm is {}; an NR cell takes a device's power in settings",
                 *feedback.retry_power_dbm);
}

}  // namespace

Status CheckDeviceSettings(const DeviceSettings& settings, int grant_lead_slots) {
  return FirstError({
      CheckRange("delay_budget_slots", settings.delay_budget_slots, grant_lead_slots + 1,
                 kMaxDelayBudgetSlots),
      CheckRange("weight", settings.weight, 0.001F, 1000),
      CheckChosenPower("power_dbm", settings.power_dbm),
  });
}

Status CheckDeviceUpdates(std::span<const DeviceUpdate> updates, int grant_lead_slots) {
  for (const DeviceUpdate& update : updates) {
    const Status status = CheckDeviceSettings(update.settings, grant_lead_slots);
    if (!status.ok()) return At(fmt::format("settings (device {})", update.device), status);
  }
  return OkStatus();
}

Status CheckReport(const NrReport& report, const CellConfig& config) {
  NOMA_RETURN_IF_ERROR(CheckRange("frame", report.time.frame, 0, kMaxFrame));
  NOMA_RETURN_IF_ERROR(CheckRange("slot", report.time.slot, 0, config.slots_per_frame - 1));
  NOMA_RETURN_IF_ERROR(At("arrivals", CheckByteColumns(report.arrivals, 1)));
  NOMA_RETURN_IF_ERROR(At("buffers", CheckByteColumns(report.buffers, 0)));
  NOMA_RETURN_IF_ERROR(
      At("channels", CheckSnrColumn(report.channels.devices, report.channels.snr_db)));
  for (size_t i = 0; i < report.feedback.size(); ++i) {
    const Status status = CheckNrFeedback(report.feedback[i], report.time, config.slots_per_frame);
    if (!status.ok()) return At(fmt::format("feedback[{}]", i), status);
  }
  return CheckDeviceUpdates(report.updates, config.grant_lead_slots);
}

Status CheckStoredDecision(const NrDecision& decision) {
  constexpr float kMaxGrantDb = 1000;
  for (const NrGrant& grant : decision.grants) {
    const NrResource& resource = grant.resource;
    NOMA_RETURN_IF_ERROR(CheckRange("first_prb", resource.first_prb, 0, kMaxPrbs - 1));
    NOMA_RETURN_IF_ERROR(CheckRange("first_symbol", resource.first_symbol, 0, kSymbolsPerSlot - 1));
    NOMA_RETURN_IF_ERROR(
        FirstError({CheckRange("prb_count", resource.prb_count, 1, kMaxPrbs - resource.first_prb),
                    CheckRange("symbol_count", resource.symbol_count, 1,
                               kSymbolsPerSlot - resource.first_symbol),
                    CheckRange("decode_order", grant.decode_order, 0, kMaxNrGroup - 1),
                    CheckRange("dmrs_port", grant.dmrs_port, 0, kMaxNrGroup - 1),
                    CheckRange("mcs", grant.mcs, 0, static_cast<int>(McsTable(1).size()) - 1),
                    CheckRange("tbs_bits", grant.tbs_bits, 1, INT32_MAX),
                    CheckRange("harq_id", grant.harq_id, 0, kHarqProcesses - 1),
                    CheckRange("transmission", grant.transmission, 0, INT32_MAX),
                    CheckRange("power_dbm", grant.power_dbm, -kMaxGrantDb, kMaxGrantDb),
                    CheckRange("sinr_db", grant.sinr_db, -kMaxGrantDb, kMaxGrantDb)}));
  }
  return OkStatus();
}

}  // namespace noma
