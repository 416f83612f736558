#include "server/cells/finished_frame.h"

#include "lib/base/check.h"

namespace noma {

Status FinishedFrame::Write(Store::Writer& store) {
  NOMA_DCHECK(nr_new_devices_.empty() || nr_new_devices_.size() == new_devices_.size());
  if (!message_) message_ = std::make_shared<v1::FrameResult>(ToProto(std::move(result_)));
  v1::StoredDevice device;
  for (size_t i = 0; i < new_devices_.size(); ++i) {
    device.set_device_id(new_devices_[i]);
    if (!nr_new_devices_.empty()) *device.mutable_nr() = ToProto(nr_new_devices_[i]);
    NOMA_RETURN_IF_ERROR(store.PutDevice(cell_, device));
  }
  if (link_estimate_) NOMA_RETURN_IF_ERROR(store.PutLinkEstimate(cell_, ToProto(*link_estimate_)));
  NOMA_ASSIGN_OR_RETURN(resumable_from_, store.AddResult(cell_, *message_, ClosingSlotMessage()));
  return OkStatus();
}

v1::ClosingSlot FinishedFrame::ClosingSlotMessage() const {
  v1::ClosingSlot message;
  if (!closing_report_) return message;
  *message.mutable_report() = ToProto(*closing_report_);
  if (const auto* const decision = std::get_if<NrDecision>(&closing_decision_)) {
    ToProto(*decision, *message.mutable_nr_decision());
  } else {
    ToProto(std::get<Decision>(closing_decision_), *message.mutable_decision());
  }
  return message;
}

}  // namespace noma
