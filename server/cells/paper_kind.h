// Adapts the paper's Cell to CellKind.
#pragma once

#include "lib/paper/cell.h"
#include "server/cells/cell_kind.h"
#include "server/cells/resend_filter.h"

namespace noma {

class PaperKind final : public CellAdapter<Cell> {
 public:
  PaperKind(std::unique_ptr<Cell> cell, ResendFilter resends)
      : CellAdapter(std::move(cell)), resends_(std::move(resends)) {}

  Status Schedule(const v1::SlotReport& report, v1::SlotDecision& decision) {
    const Status converted = FromProto(report, report_);
    if (converted.ok()) resends_.Apply(report.is_resend(), report_);
    NOMA_RETURN_IF_ERROR(ScheduleAndConvert(converted, report_, decision));
    if (!cell_->was_repeat()) resends_.OnAccepted(report.is_resend(), report_.time);
    return OkStatus();
  }

  int Remove(std::span<const DeviceId> ids) override {
    for (const DeviceId id : ids) resends_.AddRemoval(id);
    return cell_->Remove(ids);
  }

  SlotReport ReportToRecord(bool /*starts_recording*/) const {
    return cell_->WithPowersUsed(report_);
  }

  DeviceToStore StateOf(DeviceRow row) const override { return {devices().StateOf(row)}; }
  void AddNewDevice(DeviceRow row, FinishedFrame& frame) override {
    frame.AddNewDevice(devices().roster().ids()[row]);
  }
  void AddEndOfFrame(FinishedFrame& frame) const override { AddClosingSlot(frame); }

 private:
  ResendFilter resends_;
  SlotReport report_;  // The last report. A member, so that its memory is reused.
};

}  // namespace noma
