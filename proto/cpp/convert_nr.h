// The conversions for the messages of an NR cell. See convert.h.
#pragma once

#include <vector>

#include "lib/nr/device_table.h"
#include "lib/nr/link_model.h"
#include "lib/nr/messages.h"
#include "proto/cpp/convert.h"

namespace noma {

// A message gives each setting for all of its devices or for none. So this converts the leading
// updates that give the same settings as the first, and returns their number.
size_t ToProto(std::span<const DeviceUpdate> updates, v1::NrDeviceSettings& message);
Status FromProto(const v1::NrDeviceSettings& message, std::vector<DeviceUpdate>& updates);

// Leaves out the report's updates.
void ToProto(const NrReport& report, v1::NrSlotReport& message);
Status FromProto(const v1::NrSlotReport& message, NrReport& report);

void ToProto(const NrDecision& decision, v1::NrSlotDecision& message);
void FromProto(const v1::NrSlotDecision& message, NrDecision& decision);

v1::NrLinkEstimate ToProto(const LinkEstimate& estimate);
LinkEstimate FromProto(const v1::NrLinkEstimate& message);

v1::StoredNrDevice ToProto(const NrDeviceState& state);
NrDeviceState FromProto(const v1::StoredNrDevice& message);

}  // namespace noma
