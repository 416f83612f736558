#include "server/cells/nr_kind.h"

#include <algorithm>
#include <map>

namespace noma {

Status NrKind::Schedule(const v1::NrSlotReport& report, v1::NrSlotDecision& decision) {
  const uint32_t known_devices = devices().size();
  NOMA_RETURN_IF_ERROR(ScheduleAndConvert(FromProto(report, report_), report_, decision));
  if (cell_->was_repeat()) return OkStatus();
  for (const DeviceRow row : cell_->rows_with_first_snr()) {
    // A new device is stored by AddNewDevice.
    if (row < known_devices) unstored_devices_.insert(devices().roster().ids()[row]);
  }
  for (const DeviceUpdate& update : report_.updates) unstored_devices_.insert(update.device);
  return OkStatus();
}

Status NrKind::UpdateDevices(std::span<const DeviceUpdate> updates) {
  NOMA_RETURN_IF_ERROR(cell_->UpdateDevices(updates));
  for (const DeviceUpdate& update : updates) unrecorded_settings_.insert(update.device);
  return OkStatus();
}

int NrKind::Remove(std::span<const DeviceId> ids) {
  for (const DeviceId id : ids) {
    unstored_devices_.erase(id);
    unrecorded_settings_.erase(id);
    recorded_power_dbm_.erase(id);
  }
  return cell_->Remove(ids);
}

void NrKind::AddKnownDevices(NrReport& report) {
  recorded_power_dbm_.clear();
  report.channels = {};
  for (DeviceRow row{}; row < devices().size(); ++row) {
    const DeviceId id = devices().roster().ids()[row];
    const NrDeviceState& state = cell_->StateOf(row);
    if (state.snr_db) report.channels.Add(id, *state.snr_db);
    if (state.settings != DeviceSettings()) unrecorded_settings_.insert(id);
  }
}

NrReport NrKind::ReportToRecord(bool starts_recording) {
  NrReport report = report_;
  if (starts_recording) AddKnownDevices(report);
  for (const DeviceUpdate& update : report.updates) unrecorded_settings_.insert(update.device);

  // Record the effective values, because a trace cannot express a reset to the default.
  std::map<DeviceId, DeviceSettings> changes;
  for (const DeviceId id : std::exchange(unrecorded_settings_, {})) {
    const DeviceSettings& settings = cell_->StateOf(*devices().roster().Find(id)).settings;
    changes[id] = {settings.delay_budget_slots.value_or(config().nr->delay_budget_slots),
                   settings.weight.value_or(1)};
  }
  // A recording's configuration has no batteries or power caps.
  const auto default_dbm = static_cast<float>(DefaultPowerDbm(config(), DeviceConfig()));
  for (const auto& [id, power_dbm] : cell_->powers_used()) {
    const auto recorded = recorded_power_dbm_.find(id);
    if (power_dbm == (recorded == recorded_power_dbm_.end() ? default_dbm : recorded->second))
      continue;
    changes[id].power_dbm = recorded_power_dbm_[id] = power_dbm;
  }
  report.updates.clear();
  for (const auto& [id, settings] : changes) report.updates.push_back({id, settings});
  return report;
}

void NrKind::AddNewDevice(DeviceRow row, FinishedFrame& frame) {
  cell_->TakeUnsavedLink(row);
  frame.AddNewDevice(devices().roster().ids()[row], cell_->StateOf(row));
}

void NrKind::AddEndOfFrame(FinishedFrame& frame) const {
  AddClosingSlot(frame);
  frame.SetLinkEstimate(cell_->link_estimate());
}

// SNRs and their offsets change in every frame, so each frame stores only a few, round robin.
std::vector<DeviceId> NrKind::TakeChangedDevices() {
  constexpr uint32_t kMaxRowsScanned = 256;
  constexpr size_t kMaxLinksStored = 4;
  std::vector<DeviceId> ids;
  const uint32_t rows = devices().size();
  for (uint32_t i = 0; i < std::min(rows, kMaxRowsScanned) && ids.size() < kMaxLinksStored; ++i) {
    next_row_to_store_ = (next_row_to_store_ + 1) % rows;
    if (cell_->TakeUnsavedLink(DeviceRow{next_row_to_store_})) {
      ids.push_back(devices().roster().ids()[next_row_to_store_]);
    }
  }
  ids.insert(ids.end(), unstored_devices_.begin(), unstored_devices_.end());
  unstored_devices_.clear();
  return ids;
}

}  // namespace noma
