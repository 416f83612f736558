#include "client/agent/agent.h"

#include <utility>

#include <spdlog/spdlog.h>

#include "client/agent/checkpoint.h"
#include "lib/base/check.h"

namespace noma {

Status Agent::Run(StopSignal& stop) {
  const StopSignal::Hook hook(stop, [this] { cell_.Cancel(); });
  while (!stop.requested()) {
    const Status status = RunSession();
    if (stop.requested()) break;
    // NOT_FOUND: the cell may be created later. OUT_OF_RANGE: Resynchronize skips missed results.
    if (!IsOutage(status) && !absl::IsNotFound(status) && !absl::IsOutOfRange(status)) {
      return FirstError({status, Checkpoint()});
    }
    if (status.code() != last_error_.code()) spdlog::warn("{}; trying again", MessageOf(status));
    last_error_ = status;
    stop.WaitUntil(Clock::now() + std::chrono::milliseconds(100));
  }
  return Checkpoint();
}

// Registers the devices, then learns from frame results until an error. It never returns OK.
Status Agent::RunSession() {
  cell_.RequireUid("");
  NOMA_ASSIGN_OR_RETURN(const v1::Cell found, cell_.Get());
  cell_.RequireUid(found.uid());
  NOMA_ASSIGN_OR_RETURN(const DeviceConfig device,
                        cell_.Register(options_.fleet.devices, options_.device));
  options_.device.set_power_levels(device.power_levels);  // Keep it if the cell's default changes.
  NOMA_ASSIGN_OR_RETURN(const v1::Cell cell, cell_.Get());
  NOMA_ASSIGN_OR_RETURN(const CellConfig config, NextConfigOf(cell));
  const LearnerSettings settings = LearnerSettingsOf(config, device);
  if (!fleet_) {
    options_.fleet.plans_ahead |= config.nr.has_value();
    // Never return NOT_FOUND for a checkpoint: Run would take it for a missing cell, and retry.
    const Status status = StartFleet(settings, cell.first_unfinished_frame());
    if (!status.ok()) return absl::FailedPreconditionError(status.message());
  }
  NOMA_RETURN_IF_ERROR(Resynchronize(cell, settings));
  NOMA_RETURN_IF_ERROR(SendPlans(fleet_->plans()));
  spdlog::info("{} devices learn with {} in cell {}, from frame {}", options_.fleet.devices.size(),
               options_.fleet.learner, cell_.cell_id(), next_frame_);
  last_error_ = OkStatus();
  return cell_.Watch(next_frame_, options_.fleet.devices,
                     [this](const FrameResult& result) { return OnResult(result); });
}

Status Agent::StartFleet(const LearnerSettings& settings, FrameNumber cell_frame) {
  options_.fleet.settings = settings;
  std::optional<FleetState> saved;
  if (!options_.checkpoint_path.empty()) {
    NOMA_ASSIGN_OR_RETURN(
        saved, LoadCheckpoint(options_.checkpoint_path, cell_.cell_id(), options_.fleet));
  }
  if (!saved) {
    NOMA_ASSIGN_OR_RETURN(fleet_, Fleet::Create(options_.fleet, cell_frame));
    next_frame_ = cell_frame;
    return Checkpoint();
  }
  StatusOr<Fleet> restored = Fleet::Restore(options_.fleet, *saved);
  NOMA_RETURN_IF_ERROR(At(options_.checkpoint_path, restored.status()));
  fleet_ = *std::move(restored);
  next_frame_ = saved->first_frame;
  spdlog::info("resuming from {}", options_.checkpoint_path);
  return OkStatus();
}

Status Agent::Resynchronize(const v1::Cell& cell, const LearnerSettings& settings) {
  NOMA_DCHECK(fleet_.has_value());
  const int frames_per_round = fleet_->config().settings.frames_per_round;
  if (settings.frames_per_round != frames_per_round) {
    return Invalid("cell {} now has rounds of {} frames, and what was learned is for {}",
                   cell_.cell_id(), settings.frames_per_round, frames_per_round);
  }
  const std::string earlier_uid = std::exchange(cell_uid_, cell.uid());
  const bool is_another_cell = !earlier_uid.empty() && earlier_uid != cell.uid();
  if (is_another_cell || next_frame_ > cell.first_unfinished_frame()) {
    spdlog::warn("the cell {} from frame {} to {}; keeping what was learned",
                 is_another_cell ? "was created anew, and went" : "went back", next_frame_,
                 cell.first_unfinished_frame());
    next_frame_ = cell.first_unfinished_frame();
    FleetState state = fleet_->Save();
    state.first_frame = next_frame_ - next_frame_ % frames_per_round;
    NOMA_ASSIGN_OR_RETURN(fleet_, Fleet::Restore(options_.fleet, state));
  } else if (next_frame_ < cell.resumable_from_frame()) {
    // Skip to the current frame: the oldest stored one could be trimmed before the watch starts.
    spdlog::warn(
        "frame {} has left the server's history; going on from frame {} without the rewards "
        "between",
        next_frame_, cell.first_unfinished_frame());
    next_frame_ = cell.first_unfinished_frame();
    fleet_->Observe({.frame = next_frame_ - 1});
  }
  return OkStatus();
}

Status Agent::OnResult(const FrameResult& result) {
  next_frame_ = result.frame + 1;
  if (!fleet_->Observe(result)) return OkStatus();
  NOMA_RETURN_IF_ERROR(SendPlans(fleet_->new_plans()));
  if (Clock::now() - last_checkpoint_ >=
      std::chrono::duration<double>(options_.checkpoint_seconds)) {
    if (const Status status = Checkpoint(); !status.ok()) spdlog::error("{}", MessageOf(status));
  }
  return OkStatus();
}

Status Agent::SendPlans(const std::vector<const PowerPlan*>& plans) {
  for (const PowerPlan* plan : plans) {
    const StatusOr<int> late_frames = cell_.Choose(*plan);
    // A device was removed, or the cell was created again. NOT_FOUND makes Run start a new
    // session, which registers the devices again.
    if (absl::IsFailedPrecondition(late_frames.status()))
      return absl::NotFoundError(late_frames.status().message());
    NOMA_RETURN_IF_ERROR(late_frames.status());
    spdlog::debug("chose from frame {} on, {} frames late", plan->first_frame, *late_frames);
  }
  return OkStatus();
}

Status Agent::Checkpoint() {
  if (!fleet_ || options_.checkpoint_path.empty()) return OkStatus();
  last_checkpoint_ = Clock::now();
  return SaveCheckpoint(options_.checkpoint_path, cell_.cell_id(), *fleet_);
}

}  // namespace noma
