// Opens and closes the frames of an NR cell, and builds their results.
//
// Each slot is decided grant_lead_slots before it is reported, so two frames can be in progress:
// the one being reported and the one being decided. Power choices and energy belong to the frame
// being decided. When decisions move on to the next frame, the battery levels are recorded, and
// they are added to the frame's result when its reports end. A stored result therefore has the
// battery levels at the end of its own frame.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "lib/cell/devices.h"
#include "lib/nr/device_table.h"

namespace noma {

class FrameAccounts {
 public:
  FrameAccounts(Devices& devices, NrDeviceTable& table) : devices_(devices), table_(table) {}

  // Resumes after a restore, with `frame` as the next frame.
  void ResumeAt(FrameNumber frame) { next_reported_ = next_decided_ = frame; }
  void SetResumePoint(const ResumePoint& resume) { resume_ = resume; }
  ResumePoint resume_point() const {
    return {first_unfinished_frame(), std::max({next_reported_, resume_.first_unfinished_frame,
                                                resume_.first_unopened_frame})};
  }

  bool is_open() const { return is_open_; }
  bool WouldOpen(FrameNumber frame) const { return frame >= next_reported_; }
  FrameNumber first_unfinished_frame() const {
    return std::max(next_reported_ - (is_open_ ? 1 : 0), resume_.first_unfinished_frame);
  }
  FrameNumber first_undecided_frame() const {
    return std::max(next_decided_, resume_.first_unfinished_frame);
  }

  // The result of the frame being reported, and the energy of the one being decided.
  FrameResult& tally() { return tally_; }
  NrFrameTotals& totals() { return totals_; }
  FrameResult& decided_tally() { return decided_; }

  void Open(FrameNumber frame, const CellConfig& config);
  // Makes `frame` the frame being decided, unless it or a later one already is.
  void DecideIn(FrameNumber frame, const CellConfig& config);
  void Close();
  void ForgetRemovedDevices();

  // Records that the device had data in this frame. Not needed for a device whose queue is still
  // not empty when the frame closes.
  void MarkWaiting(NrDeviceRecord& device) const {
    if (std::exchange(device.outcome_frame, serial_) != serial_) device.outcome = Outcome::kExpired;
  }
  void MarkServed(NrDeviceRecord& device) {
    MarkWaiting(device);
    tally_.nsd += std::exchange(device.outcome, Outcome::kServed) != Outcome::kServed ? 1 : 0;
  }

  // A report can close the frame before its own, and its own.
  std::span<const FrameResult> closed() const { return {closed_.data(), closed_count_}; }
  void ForgetClosed() { closed_count_ = 0; }

 private:
  void RecordBatteries(FrameResult& result);
  Outcome OutcomeOf(DeviceId id) const;

  Devices& devices_;
  NrDeviceTable& table_;

  ResumePoint resume_;  // As restored.
  FrameNumber next_reported_ = 0;
  bool is_open_ = false;
  uint32_t serial_ = 0;  // Counts the frames opened.
  FrameResult tally_;
  NrFrameTotals totals_;

  FrameNumber next_decided_ = 0;
  bool is_deciding_ = false;
  FrameResult decided_;
  std::vector<FrameResult> fully_decided_;  // Decided but not yet closed; oldest first.

  std::array<FrameResult, 2> closed_;
  size_t closed_count_ = 0;
  std::vector<DeviceResult> spare_devices_;  // The buffer of an old result, kept for reuse.
};

}  // namespace noma
