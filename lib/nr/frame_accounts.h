// The frames of an NR cell: when each opens and closes, and what its result says.
//
// A frame's slots are decided, and so its power choices fixed and its energy
// charged, a grant lead before they are reported. The batteries are noted when the deciding moves
// on, and join the frame's result when its reports end. So a stored result holds the ledger as of
// the end of its own frame.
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

  // Carries on after a stored frame.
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
  // Does nothing if the deciding has reached `frame` already.
  void DecideIn(FrameNumber frame, const CellConfig& config);
  void Close();
  void ForgetRemovedDevices();

  // A device whose queue is not empty when the frame closes needs no mark.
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
  void NoteBatteries(FrameResult& result);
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
  std::vector<FrameResult> fully_decided_;  // And not yet closed; oldest first.

  std::array<FrameResult, 2> closed_;
  size_t closed_count_ = 0;
  std::vector<DeviceResult> spare_devices_;  // The memory of a result that has been read.
};

}  // namespace noma
