#include "client/sim/replay/replay.h"

#include <algorithm>
#include <utility>

#include "lib/trace/trace_writer.h"

namespace noma {

StatusOr<ReplayScore> Replay::Run(std::unique_ptr<TraceReader> reader, StopSignal& stop) {
  config_ = reader->config();
  next_frame_ = link_.first_frame();
  rounds_.emplace(config_.frames_per_round, [this](const RoundScore& round) { ScoreRound(round); });
  if (options_.receiver) receiver_.emplace(*options_.receiver, config_);
  if (grants_ != nullptr) AppendGrantsHeader(text_);

  const StopSignal::Hook hook(stop, [this] { link_.Cancel(); });
  Status status = PlayPass(*reader, stop);
  while (status.ok() && options_.loop && start_ && !stop.requested()) {
    loop_shift_ = next_frame_ - start_->frame;
    NOMA_ASSIGN_OR_RETURN(reader, options_.trace.Reopen());
    status = PlayPass(*reader, stop);
  }
  if (status.ok() && !stop.requested()) status = link_.Drain();
  if (stop.requested()) status = options_.loop ? OkStatus() : absl::CancelledError("interrupted");
  progress_.Clear();
  NOMA_RETURN_IF_ERROR(status);
  ScoreResults();
  rounds_->Flush();
  if (grants_ != nullptr) grants_->Write(text_);
  score_.jain = shares_.Jain();
  return score_;
}

Status Replay::PlayPass(TraceReader& reader, StopSignal& stop) {
  for (SlotReport report; !stop.requested();) {
    NOMA_ASSIGN_OR_RETURN(const bool has_report, reader.Next(report));
    if (!has_report) break;
    NOMA_RETURN_IF_ERROR(ShiftFrameNumbers(report));
    pacer_.WaitFor(report.time, config_, stop);
    if (options_.has_agents) NOMA_RETURN_IF_ERROR(EndRoundBefore(report.time.frame));
    NOMA_RETURN_IF_ERROR(Play(report, reader.names()));
    if (!report.ends_frame) continue;
    ScoreResults();
    if (!options_.loop) progress_.Update(reader.progress());
  }
  return OkStatus();
}

Status Replay::ShiftFrameNumbers(SlotReport& report) {
  if (!start_ && report.time.frame < next_frame_) {
    // A cell's frame numbers must increase, so shift the trace past them, by whole rounds.
    const FrameNumber round = config_.frames_per_round;
    cell_shift_ = ((next_frame_ - 1) / round + 1 - report.time.frame / round) * round;
  }
  const FrameNumber shift = loop_shift_ + cell_shift_;
  if (shift > kMaxFrame - report.time.frame)
    return Invalid("the cell has run out of frame numbers");
  report.time.frame += shift;
  if (receiver_) report.feedback.clear();  // The simulated feedback replaces it.
  for (Feedback& feedback : report.feedback) feedback.granted_for.frame += shift;
  if (!start_) start_ = report.time;
  return OkStatus();
}

// Agents plan a round when they get the last result of the round before. If the trace skips that
// frame, this sends an empty report for it.
Status Replay::EndRoundBefore(FrameNumber frame) {
  const FrameNumber round_start = frame - frame % config_.frames_per_round;
  if (round_start <= next_frame_) return OkStatus();
  padding_frames_.push_back(round_start - 1);
  next_frame_ = round_start;
  return link_.Schedule({.time = {round_start - 1, 0}, .ends_frame = true}, decisions_);
}

Status Replay::Play(SlotReport& report, const DeviceNames& names) {
  for (const Packet& packet : report.packets) shares_.AddOffered(packet.device);
  CountFailures(report.feedback);  // Those recorded in the trace.
  MoveDueFeedback(feedback_, report);

  decisions_.clear();
  NOMA_RETURN_IF_ERROR(link_.Schedule(report, decisions_));
  next_frame_ = report.time.frame + 1;
  for (Decision& decision : decisions_) {
    for (const Grant& grant : decision.grants) {
      // A device has one packet a frame, and CountFailures erases a failed grant. So a grant that
      // is still listed for this frame was an earlier piece of a split packet.
      const auto [last, is_first] = last_grants_.try_emplace(grant.device, decision.time);
      const bool is_further_piece = !is_first && last->second.frame == decision.time.frame;
      last->second = decision.time;
      if (is_further_piece) continue;
      ++score_.delivered;
      shares_.AddDelivered(grant.device, 1);
    }
    decision.time.frame -= cell_shift_;
    score_.grants += std::ssize(decision.grants);
    if (receiver_) {
      const size_t first = feedback_.size();
      receiver_->Receive(decision, feedback_);
      const std::span<Feedback> added = std::span(feedback_).subspan(first);
      for (Feedback& feedback : added) feedback.granted_for.frame += cell_shift_;
      CountFailures(added);
    }
    if (grants_ != nullptr) {
      AppendGrantRows(decision, names, text_);
      grants_->Write(text_);
      text_.clear();
    }
  }
  return OkStatus();
}

// A failure counts once, and only if it names the device's last grant.
void Replay::CountFailures(std::span<const Feedback> feedback) {
  for (const Feedback& entry : feedback) {
    const auto grant = entry.decoded ? last_grants_.end() : last_grants_.find(entry.device);
    if (grant == last_grants_.end() || grant->second != entry.granted_for) continue;
    last_grants_.erase(grant);
    ++score_.failed_grants;
    --score_.delivered;
    shares_.AddDelivered(entry.device, -1);
  }
}

void Replay::ScoreResults() {
  results_.clear();
  link_.TakeResults(results_);
  for (FrameResult& result : results_) {
    if (std::erase(padding_frames_, result.frame) > 0) continue;
    score_.devices_without_choice += result.devices_without_choice;
    score_.energy_j += result.energy_j;
    result.frame -= cell_shift_;
    rounds_->Add(result);
  }
}

void Replay::ScoreRound(const RoundScore& round) {
  score_.frames += round.frames;
  score_.served += round.nsd;
  score_.packets += round.packets;
  progress_.Clear();
  on_round_(round);
}

}  // namespace noma
