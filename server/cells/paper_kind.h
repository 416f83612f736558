// The paper's cell in the server.
#pragma once

#include "lib/cell/cell.h"
#include "server/cells/cell_kind.h"

namespace noma {

class PaperKind final : public KindOf<Cell> {
 public:
  using KindOf::KindOf;

  Status Schedule(const v1::SlotReport& report, v1::SlotDecision& decision) {
    return Exchange(report, report_, decision);
  }

  SlotReport ReportToRecord(bool /*starts_recording*/) const {
    return cell_->WithPowersUsed(report_);
  }

  DeviceToStore StateOf(uint32_t row) const override { return {devices().StateOf(row)}; }
  void AddNewcomer(uint32_t row, FinishedFrame& frame) override {
    frame.AddNewcomer(devices().roster().ids()[row]);
  }
  void AddEndOfFrame(FinishedFrame& frame) const override { AddClosingSlot(frame); }

 private:
  SlotReport report_;  // The last one. Kept between slots for its capacity.
};

}  // namespace noma
