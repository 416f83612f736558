#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "lib/base/check.h"
#include "proto/cpp/convert_nr.h"
#include "server/cells/frame_feed.h"

namespace noma {

// Everything that is stored for a finished frame. The slot path fills it. The journal's thread then
// calls Write and, after the commit, Publish.
class FinishedFrame {
 public:
  FinishedFrame(std::string cell, FrameResult result)
      : cell_(std::move(cell)), result_(std::move(result)) {}

  FrameNumber number() const { return result_.frame; }

  void SetClosingSlot(SlotTime report, std::variant<Decision, NrDecision> decision) {
    closing_report_ = report;
    closing_decision_ = std::move(decision);
  }
  void SetLinkEstimate(const LinkEstimate& estimate) { link_estimate_ = estimate; }

  // Adds a device that a report has named for the first time.
  void AddNewDevice(DeviceId id) { new_devices_.push_back(id); }
  void AddNewDevice(DeviceId id, const NrDeviceState& state) {
    new_devices_.push_back(id);
    nr_new_devices_.push_back(state);
  }

  Status Write(Store::Writer& store);
  void Publish(FrameFeed& feed) const {
    NOMA_DCHECK(message_ != nullptr);  // Write has run.
    feed.Publish(message_, resumable_from_);
  }

 private:
  v1::ClosingSlot ClosingSlotMessage() const;

  std::string cell_;
  FrameResult result_;
  std::optional<SlotTime> closing_report_;
  std::variant<Decision, NrDecision> closing_decision_;
  std::optional<LinkEstimate> link_estimate_;
  std::vector<DeviceId> new_devices_;
  std::vector<NrDeviceState> nr_new_devices_;  // Empty for the paper's cell.
  FrameFeed::Result message_;
  FrameNumber resumable_from_ = 0;
};

}  // namespace noma
