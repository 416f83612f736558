// Conversions between the API's messages and the library's structs, for the server and the clients.
//
// Conversions on the slot path write into an existing object, to reuse its memory. They reject only
// values that the struct cannot represent; the cell validates the rest.
#pragma once

#include "lib/base/status.h"
#include "lib/cell/config.h"
#include "lib/cell/messages.h"
#include "noma/v1/scheduler.pb.h"

namespace noma {

v1::DeviceConfig ToProto(const DeviceConfig& config);
DeviceConfig FromProto(const v1::DeviceConfig& message, const DeviceConfig& defaults = {});

v1::CellConfig ToProto(const CellConfig& config);
StatusOr<CellConfig> FromProto(const v1::CellConfig& message);

// Returns the configuration of the cell's next frame: the pending one if any, or else the current.
StatusOr<CellConfig> NextConfigOf(const v1::Cell& cell);

v1::SlotTime ToProto(SlotTime time);
SlotTime FromProto(const v1::SlotTime& message);

using FeedbackMessages = google::protobuf::RepeatedPtrField<v1::DecodeFeedback>;
void ToProto(const std::vector<Feedback>& feedback_list, FeedbackMessages& messages);
Status FromProto(const FeedbackMessages& messages, std::vector<Feedback>& feedback_list);

void ToProto(const SlotReport& report, v1::SlotReport& message);
Status FromProto(const v1::SlotReport& message, SlotReport& report);

void ToProto(const Decision& decision, v1::SlotDecision& message);
void FromProto(const v1::SlotDecision& message, Decision& decision);

// Sorts the devices by id.
v1::FrameResult ToProto(FrameResult result);
StatusOr<FrameResult> FromProto(const v1::FrameResult& message);

// Makes `copy` equal to `result` without its devices.
void CopyTotals(const v1::FrameResult& result, v1::FrameResult& copy);

StatusOr<PowerPlan> FromProto(const v1::ChoosePowersRequest& message);

}  // namespace noma
