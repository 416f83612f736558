// An NR cell in the server.
#pragma once

#include <vector>

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include "lib/nr/cell.h"
#include "server/cells/cell_kind.h"

namespace noma {

class NrKind final : public KindOf<NrCell> {
 public:
  using KindOf::KindOf;

  Status Schedule(const v1::NrSlotReport& report, v1::NrSlotDecision& decision);
  Status UpdateDevices(std::span<const DeviceUpdate> updates);
  int Remove(std::span<const DeviceId> ids) override;

  // The last report, with all else that decided it: settings made by calls, and the powers that
  // agents and batteries led to. The first of a recording also has every SNR and setting.
  NrReport ReportToRecord(bool starts_recording);

  DeviceToStore StateOf(DeviceRow row) const override {
    return {devices().StateOf(row), cell_->StateOf(row)};
  }
  void AddNewcomer(DeviceRow row, FinishedFrame& frame) override;
  void AddEndOfFrame(FinishedFrame& frame) const override;
  std::vector<DeviceId> TakeChangedDevices() override;

 private:
  void AddKnownDevices(NrReport& report);

  NrReport report_;  // The last one. Kept between slots for its capacity.

  absl::flat_hash_set<DeviceId> unstored_devices_;
  uint32_t next_row_to_store_ = 0;

  absl::flat_hash_set<DeviceId> unrecorded_settings_;
  absl::flat_hash_map<DeviceId, float> recorded_power_dbm_;
};

}  // namespace noma
