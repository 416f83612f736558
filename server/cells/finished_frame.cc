#include "server/cells/finished_frame.h"

namespace noma {

Status FinishedFrame::Write(Store::Writer& store) {
  if (!message_) message_ = std::make_shared<v1::FrameResult>(ToProto(std::move(result_)));
  v1::StoredDevice device;
  for (size_t i = 0; i < newcomers_.size(); ++i) {
    device.set_device_id(newcomers_[i]);
    if (!nr_newcomers_.empty()) *device.mutable_nr() = ToProto(nr_newcomers_[i]);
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
