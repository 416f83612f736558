#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "proto/cpp/convert.h"
#include "server/cells/frame_feed.h"

namespace noma {

// A frame on its way from the slot path, which fills it, through the store to the watchers.
class FinishedFrame {
 public:
  FinishedFrame(std::string cell, FrameResult result)
      : cell_(std::move(cell)), result_(std::move(result)) {}

  void SetClosingSlot(SlotTime report, const Decision& decision) {
    closing_.emplace(report, decision);
  }

  // A device that the RAN mentioned for the first time.
  void AddNewcomer(DeviceId id) { newcomers_.push_back(id); }

  Status Write(Store::Writer& store) {
    if (!message_) message_ = std::make_shared<v1::FrameResult>(ToProto(std::move(result_)));
    v1::StoredDevice device;
    for (const DeviceId id : newcomers_) {
      device.set_device_id(id);
      NOMA_RETURN_IF_ERROR(store.PutDevice(cell_, device));
    }
    v1::ClosingSlot closing_slot;
    if (closing_) {
      *closing_slot.mutable_report() = ToProto(closing_->first);
      ToProto(closing_->second, *closing_slot.mutable_decision());
    }
    NOMA_ASSIGN_OR_RETURN(resumable_from_, store.AddResult(cell_, *message_, closing_slot));
    return OkStatus();
  }

  void Publish(FrameFeed& feed) const { feed.Publish(message_, resumable_from_); }

 private:
  std::string cell_;
  FrameResult result_;
  std::optional<std::pair<SlotTime, Decision>> closing_;
  std::vector<DeviceId> newcomers_;
  FrameFeed::Result message_;
  FrameNumber resumable_from_ = 0;
};

}  // namespace noma
