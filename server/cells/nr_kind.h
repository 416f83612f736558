// Adapts NrCell to CellKind, and tracks which devices have yet to be stored or recorded.
#pragma once

#include <vector>

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include "lib/nr/cell.h"
#include "server/cells/cell_kind.h"

namespace noma {

class NrKind final : public CellAdapter<NrCell> {
 public:
  using CellAdapter::CellAdapter;

  Status Schedule(const v1::NrSlotReport& report, v1::NrSlotDecision& decision);
  Status UpdateDevices(std::span<const DeviceUpdate> updates);
  int Remove(std::span<const DeviceId> ids) override;

  // Returns the last report plus the other inputs to its decision: the settings from UpdateDevices,
  // and the powers that resulted from agents' choices and batteries. If `starts_recording`, it also
  // has every device's SNR and settings.
  NrReport ReportToRecord(bool starts_recording);

  DeviceToStore StateOf(DeviceRow row) const override {
    return {devices().StateOf(row), cell_->StateOf(row)};
  }
  void AddNewDevice(DeviceRow row, FinishedFrame& frame) override;
  void AddEndOfFrame(FinishedFrame& frame) const override;
  std::vector<DeviceId> TakeChangedDevices() override;

 private:
  void AddKnownDevices(NrReport& report);

  NrReport report_;  // The last report. A member, so that its memory is reused.

  absl::flat_hash_set<DeviceId> unstored_devices_;
  uint32_t next_row_to_store_ = 0;

  absl::flat_hash_set<DeviceId> unrecorded_settings_;
  absl::flat_hash_map<DeviceId, float> recorded_power_dbm_;
};

}  // namespace noma
