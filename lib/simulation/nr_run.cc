#include "lib/simulation/nr_run.h"

#include <algorithm>
#include <numeric>

#include "lib/simulation/local_nr_cell.h"

namespace noma {

NrRun::NrRun(const NrSetup& setup, uint64_t seed, bool replays_feedback, NrLink& link,
             NrRunHooks hooks)
    : cell_(setup.cell),
      replays_feedback_(replays_feedback),
      link_(link),
      hooks_(std::move(hooks)),
      network_(setup, seed, replays_feedback, [this](PacketFate packet) {
        scorer_.Add(packet);
        packet.arrival.frame -= cell_shift_;
        if (hooks_.on_fate) hooks_.on_fate(packet);
      }) {}

Status NrRun::Play(NrSource& source) {
  source_shift_.reset();
  for (NrReport input;;) {
    NOMA_ASSIGN_OR_RETURN(const bool has_input, source.Next(input));
    if (!has_input) return OkStatus();
    NOMA_RETURN_IF_ERROR(ShiftFrames(input));
    last_traffic_frame_ = input.time.frame;
    if (!replays_feedback_) {
      NOMA_RETURN_IF_ERROR(PlayUntil(input.time));
      input.ends_frame = input.time.slot == cell_.slots_per_frame - 1;
    }
    NOMA_RETURN_IF_ERROR(PlaySlot(input));
  }
}

Status NrRun::ShiftFrames(NrReport& input) {
  const FrameNumber frame = input.time.frame;
  if (!next_slot_ && frame < link_.first_frame()) {
    // A cell's frames cannot go back, so shift the source forward, by a multiple of both the round
    // and the TDD pattern.
    const FrameNumber step = std::lcm(cell_.frames_per_round, TddPattern(cell_).length());
    cell_shift_ = ((link_.first_frame() - 1) / step + 1 - frame / step) * step;
  }
  if (!source_shift_) {
    const FrameNumber first_unused =
        next_slot_ ? next_slot_->frame + (next_slot_->slot > 0 ? 1 : 0) - cell_shift_ : 0;
    source_shift_ = std::max(first_unused, frame) - frame;
  }
  const FrameNumber shift = *source_shift_ + cell_shift_;
  if (shift > kMaxFrame - frame) return Invalid("the cell has run out of frame numbers");
  input.time.frame += shift;
  for (Feedback& feedback : input.feedback) feedback.granted_for.frame += shift;
  return OkStatus();
}

// Reports the slots before `end` in which the source has nothing.
Status NrRun::PlayUntil(SlotTime end) {
  while (next_slot_ && *next_slot_ < end) {
    const bool is_idle = network_.is_drained() && !network_.has_full_buffers();
    if (is_idle && next_slot_->slot == 0 && next_slot_->frame < end.frame) break;
    empty_input_.time = *next_slot_;
    empty_input_.ends_frame = next_slot_->slot == cell_.slots_per_frame - 1;
    NOMA_RETURN_IF_ERROR(PlaySlot(empty_input_));
  }
  return OkStatus();
}

Status NrRun::PlaySlot(const NrReport& input) {
  if (hooks_.before_slot && !hooks_.before_slot(input.time))
    return absl::CancelledError("interrupted");
  network_.Report(input, report_);
  NOMA_RETURN_IF_ERROR(link_.Schedule(report_, decision_));
  network_.Accept(decision_);
  if (link_.TakeOutage()) network_.ReportAllBuffers();
  next_slot_ = SlotsAfter(input.time, 1, cell_.slots_per_frame);
  decision_.time.frame -= cell_shift_;
  if (hooks_.on_decision) hooks_.on_decision(decision_);
  if (input.ends_frame) TakeResults();
  return OkStatus();
}

Status NrRun::Remove(std::span<const DeviceId> devices) {
  for (const DeviceId device : devices) {
    if (const std::optional<DeviceTotals> totals = network_.Remove(device)) scorer_.Remove(*totals);
  }
  return devices.empty() ? OkStatus() : link_.Remove(devices);
}

Status NrRun::Drain() {
  while (next_slot_ && !replays_feedback_ && (next_slot_->slot > 0 || !network_.is_drained())) {
    if (next_slot_->frame > kMaxFrame) break;
    NOMA_RETURN_IF_ERROR(PlayUntil({next_slot_->frame + 1, 0}));
  }
  network_.Finish();
  return link_.Drain();
}

void NrRun::TakeResults() {
  results_.clear();
  link_.TakeResults(results_);
  for (FrameResult& result : results_) {
    ++result_.frames;
    result_.served += result.nsd;
    result_.devices_without_choice += result.devices_without_choice;
    result_.charged_j += result.energy_j;
    if (result.frame <= last_traffic_frame_) {
      ++result_.frames_with_traffic;
      result_.served_with_traffic += result.nsd;
    }
    result.frame -= cell_shift_;
    if (hooks_.on_result) hooks_.on_result(result);
  }
}

NrRunResult NrRun::Result() {
  TakeResults();
  result_.score = scorer_.Summarize(network_);
  return result_;
}

StatusOr<NrRunResult> RunNrInProcess(const NrSetup& setup, uint64_t seed, NrSource& source,
                                     NrRunHooks hooks) {
  NOMA_ASSIGN_OR_RETURN(LocalNrCell cell, LocalNrCell::Create(setup.cell, std::nullopt));
  NrRun run(setup, seed, /*replays_feedback=*/false, cell, std::move(hooks));
  NOMA_RETURN_IF_ERROR(run.Play(source));
  NOMA_RETURN_IF_ERROR(run.Drain());
  return run.Result();
}

}  // namespace noma
