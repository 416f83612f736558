#include "server/cells/snapshot.h"

#include <absl/container/flat_hash_set.h>

#include "lib/base/text.h"
#include "proto/cpp/convert_nr.h"
#include "server/cells/nr_kind.h"
#include "server/cells/paper_kind.h"
#include "server/storage/store.h"

namespace noma {
namespace {

// Whether the snapshot's `config` has yet to take effect.
bool IsUpdatePending(const v1::CellSnapshot& snapshot) {
  const v1::CellProgress& progress = snapshot.progress();
  return progress.has_earlier_config() &&
         (snapshot.history().empty() ||
          snapshot.history().rbegin()->frame() < progress.first_unopened_frame());
}

// Reads the members that CellState and NrCellState have in common.
template <typename State>
Status ReadSharedState(const v1::CellSnapshot& snapshot, State& state) {
  NOMA_ASSIGN_OR_RETURN(state.config,
                        FromProto(IsUpdatePending(snapshot) ? snapshot.progress().earlier_config()
                                                            : snapshot.config()));
  state.resume = {snapshot.progress().first_unfinished_frame(),
                  snapshot.progress().first_unopened_frame()};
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
  absl::flat_hash_set<DeviceId> removed;
  for (const v1::RemovedDevice& device : snapshot.removed_devices())
    removed.insert(device.device_id());
  if (state.last_result) {
    std::erase_if(state.last_result->devices,
                  [&](const DeviceResult& device) { return removed.contains(device.device); });
  }
  if (snapshot.closing_slot().has_report()) {
    state.last_report = FromProto(snapshot.closing_slot().report());
  }
  return OkStatus();
}

StatusOr<std::unique_ptr<CellKind>> RestorePaperCell(const v1::CellSnapshot& snapshot,
                                                     const CellLimits& limits) {
  CellState state;
  NOMA_RETURN_IF_ERROR(ReadSharedState(snapshot, state));
  FromProto(snapshot.closing_slot().decision(), state.last_decision);
  NOMA_ASSIGN_OR_RETURN(Cell cell, Cell::Restore(state, limits));
  ResendFilter resends(limits.devices);
  for (const v1::RemovedDevice& device : snapshot.removed_devices()) {
    resends.AddStoredRemoval(device.device_id(), FromProto(device.after()));
  }
  return std::make_unique<PaperKind>(std::make_unique<Cell>(std::move(cell)), std::move(resends));
}

StatusOr<std::unique_ptr<CellKind>> RestoreNrCell(const v1::CellSnapshot& snapshot,
                                                  const CellLimits& limits) {
  NrCellState state;
  NOMA_RETURN_IF_ERROR(ReadSharedState(snapshot, state));
  FromProto(snapshot.closing_slot().nr_decision(), state.last_decision);
  for (const v1::StoredDevice& device : snapshot.devices()) {
    state.nr_devices.push_back(FromProto(device.nr()));
  }
  if (snapshot.has_link_estimate()) state.link = FromProto(snapshot.link_estimate());
  NOMA_ASSIGN_OR_RETURN(std::unique_ptr<NrCell> cell, NrCell::Restore(state, limits));
  return std::make_unique<NrKind>(std::move(cell));
}

}  // namespace

StatusOr<std::unique_ptr<CellKind>> RestoreCell(const v1::CellSnapshot& snapshot,
                                                const CellLimits& limits) {
  NOMA_RETURN_IF_ERROR(CheckRange("format_version", snapshot.format_version(),
                                  SnapshotVersionFor(snapshot.config()), kSnapshotVersion));
  NOMA_ASSIGN_OR_RETURN(std::unique_ptr<CellKind> cell, snapshot.config().has_nr()
                                                            ? RestoreNrCell(snapshot, limits)
                                                            : RestorePaperCell(snapshot, limits));
  if (IsUpdatePending(snapshot)) {
    NOMA_ASSIGN_OR_RETURN(const CellConfig pending, FromProto(snapshot.config()));
    NOMA_RETURN_IF_ERROR(cell->Update(pending));
  }
  return cell;
}

v1::CellProgress ProgressOf(const CellKind& cell) {
  v1::CellProgress message;
  message.set_first_unfinished_frame(cell.resume_point().first_unfinished_frame);
  message.set_first_unopened_frame(cell.resume_point().first_unopened_frame);
  if (cell.has_pending_config()) *message.mutable_earlier_config() = ToProto(cell.config());
  return message;
}

v1::StoredDevice ToProto(const DeviceToStore& device) {
  const DeviceState& state = device.state;
  v1::StoredDevice message;
  message.set_device_id(state.id);
  if (state.registration) *message.mutable_registration() = ToProto(*state.registration);
  message.set_owner(device.owner);
  message.set_first_frame(state.choices.first_frame);
  message.set_levels(state.choices.levels.data(), state.choices.levels.size());
  if (device.nr) *message.mutable_nr() = ToProto(*device.nr);
  return message;
}

}  // namespace noma
