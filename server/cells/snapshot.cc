#include "server/cells/snapshot.h"

#include "lib/base/text.h"
#include "proto/cpp/convert.h"
#include "server/storage/store.h"

namespace noma {

StatusOr<Cell> RestoreCell(const v1::CellSnapshot& snapshot, const CellLimits& limits) {
  NOMA_RETURN_IF_ERROR(
      CheckRange("format_version", snapshot.format_version(), 1, kSnapshotVersion));
  CellState state;
  NOMA_ASSIGN_OR_RETURN(state.config, FromProto(snapshot.config()));
  for (const v1::StoredDevice& device : snapshot.devices()) {
    state.devices.push_back(
        {.id = device.device_id(),
         .registration = device.has_registration() ? std::optional(FromProto(device.registration()))
                                                   : std::nullopt,
         .choices = {device.first_frame(), {device.levels().begin(), device.levels().end()}}});
  }
  FrameNumber earliest = snapshot.resumable_from_frame();
  if (snapshot.history().empty())
    NOMA_RETURN_IF_ERROR(CheckRange("resumable_from_frame", earliest, 0, 0));
  for (const v1::FrameResult& result : snapshot.history()) {
    NOMA_RETURN_IF_ERROR(CheckRange("a frame in history", result.frame(), earliest, kMaxFrame));
    NOMA_ASSIGN_OR_RETURN(state.last_result, FromProto(result));
    earliest = result.frame() + 1;
  }
  if (snapshot.closing_slot().has_report()) {
    state.last_report = FromProto(snapshot.closing_slot().report());
    FromProto(snapshot.closing_slot().decision(), state.last_decision);
  }
  return Cell::Restore(state, limits);
}

v1::StoredDevice ToProto(const DeviceState& device, std::string_view owner) {
  v1::StoredDevice message;
  message.set_device_id(device.id);
  if (device.registration) *message.mutable_registration() = ToProto(*device.registration);
  message.set_owner(owner.data(), owner.size());
  message.set_first_frame(device.choices.first_frame);
  message.set_levels(device.choices.levels.data(), device.choices.levels.size());
  return message;
}

}  // namespace noma
