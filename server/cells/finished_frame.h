#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "proto/cpp/convert_nr.h"
#include "server/cells/frame_feed.h"

namespace noma {

// A frame on its way from the slot path, which fills it, through the store to the watchers.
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

  // A device that the RAN mentioned for the first time.
  void AddNewcomer(DeviceId id) { newcomers_.push_back(id); }
  void AddNewcomer(DeviceId id, const NrDeviceState& state) {
    newcomers_.push_back(id);
    nr_newcomers_.push_back(state);
  }

  Status Write(Store::Writer& store);
  void Publish(FrameFeed& feed) const { feed.Publish(message_, resumable_from_); }

 private:
  v1::ClosingSlot ClosingSlotMessage() const;

  std::string cell_;
  FrameResult result_;
  std::optional<SlotTime> closing_report_;
  std::variant<Decision, NrDecision> closing_decision_;
  std::optional<LinkEstimate> link_estimate_;
  std::vector<DeviceId> newcomers_;
  std::vector<NrDeviceState> nr_newcomers_;  // Empty for the paper's cell.
  FrameFeed::Result message_;
  FrameNumber resumable_from_ = 0;
};

}  // namespace noma
