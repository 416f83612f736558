#include "lib/nr/cell.h"

#include <algorithm>
#include <utility>

#include "lib/base/text.h"
#include "lib/cell/report_check.h"
#include "lib/nr/loss_diagnosis.h"
#include "lib/nr/report_check.h"

namespace noma {
namespace {

Status CheckDeviceState(const NrDeviceState& state) {
  return FirstError({CheckDeviceSettings(state.settings, /*grant_lead_slots=*/0),
                     CheckRange("snr_db", state.snr_db, -kMaxAbsSnrDb, kMaxAbsSnrDb),
                     CheckRange("snr_offset_db", state.snr_offset_db, -100, 100)});
}

}  // namespace

NrCell::NrCell(const CellConfig& config, const CellLimits& limits)
    : limits_(limits),
      config_(config),
      devices_(limits.devices),
      link_({.sic_residual = config.nr->sic_residual}),
      planner_(config, devices_, table_, link_) {
  devices_.Configure(config);
}

StatusOr<std::unique_ptr<NrCell>> NrCell::Create(const CellConfig& config,
                                                 const CellLimits& limits) {
  const CellConfig complete = WithCarrierFields(config);
  NOMA_RETURN_IF_ERROR(ValidateNrCell(complete, limits));
  return std::unique_ptr<NrCell>(new NrCell(complete, limits));
}

StatusOr<std::unique_ptr<NrCell>> NrCell::Restore(const NrCellState& state,
                                                  const CellLimits& limits) {
  NOMA_ASSIGN_OR_RETURN(std::unique_ptr<NrCell> cell, Create(state.config, limits));
  if (state.last_result) {
    const FrameNumber frame = state.last_result->frame;
    NOMA_RETURN_IF_ERROR(CheckRange("frame", frame, 0, kMaxFrame));
    cell->frames_.ResumeAt(frame + 1);
    if (state.last_report && state.last_report->frame == frame) {
      NOMA_RETURN_IF_ERROR(
          CheckRange("slot", state.last_report->slot, 0, cell->config_.slots_per_frame - 1));
      NOMA_RETURN_IF_ERROR(At("closing_slot", CheckStoredDecision(state.last_decision)));
      cell->last_report_ = state.last_report;
      cell->decision_ = state.last_decision;
    }
  }
  if (state.link) {
    NOMA_RETURN_IF_ERROR(At("link_estimate", Validate(*state.link)));
    cell->link_ = LinkModel(*state.link);
  }
  NOMA_RETURN_IF_ERROR(Validate(state.resume));
  cell->frames_.SetResumePoint(state.resume);
  NOMA_RETURN_IF_ERROR(
      cell->devices_.Restore(state.devices, state.last_result, cell->next_frame(), limits));
  cell->table_.Grow(cell->devices_.size());
  for (DeviceRow row{}; row < std::min(state.devices.size(), state.nr_devices.size()); ++row) {
    const Status status = CheckDeviceState(state.nr_devices[row]);
    if (!status.ok()) return At(fmt::format("device {}", state.devices[row].id), status);
    cell->table_[row].state = state.nr_devices[row];
  }
  return cell;
}

Status NrCell::Update(const CellConfig& config) {
  const CellConfig complete = WithCarrierFields(config);
  NOMA_RETURN_IF_ERROR(CheckUpdate(config_, complete));
  NOMA_RETURN_IF_ERROR(ValidateNrCell(complete, limits_));
  for (DeviceRow row{}; row < table_.size(); ++row) {
    const Status status =
        CheckDeviceSettings(table_[row].state.settings, complete.grant_lead_slots);
    if (!status.ok())
      return At(fmt::format("with that grant lead, device {}", devices_.roster().ids()[row]),
                status);
  }
  next_config_ = complete == config_ ? std::nullopt : std::optional(complete);
  return OkStatus();
}

void NrCell::Configure(const CellConfig& config) {
  if (config.nr->sic_residual != config_.nr->sic_residual) {
    link_.SetResidual(config.nr->sic_residual);
  }
  config_ = config;
  devices_.Configure(config);
  planner_.Configure(config);
  table_.ForEachUplink([this](UplinkIndex index) { SetDelayBudget(table_.uplink(index)); });
}

Status NrCell::Register(std::span<const DeviceId> ids, const DeviceConfig& config) {
  NOMA_RETURN_IF_ERROR(Validate(config, limits_));
  NOMA_RETURN_IF_ERROR(devices_.Register(ids, config));
  InitNewDevices();
  for (const DeviceId id : ids) {
    const UplinkIndex index = table_[*devices_.roster().Find(id)].uplink;
    if (index != kNoUplink) table_.events().MarkCandidateChanged(index);
  }
  return OkStatus();
}

Status NrCell::UpdateDevices(std::span<const DeviceUpdate> updates) {
  NOMA_RETURN_IF_ERROR(CheckDeviceUpdates(updates, next_config().grant_lead_slots));
  if (Status status = ResolveUpdatedRows(updates); !status.ok()) {
    devices_.roster().Truncate(devices_.size());
    return status;
  }
  InitNewDevices();
  ApplyUpdates(updates);
  return OkStatus();
}

int NrCell::Remove(std::span<const DeviceId> ids) {
  const RowMask is_removed = devices_.roster().MaskOf(ids);
  const auto count = static_cast<int>(std::count(is_removed.begin(), is_removed.end(), true));
  if (count == 0) return 0;
  devices_.Remove(is_removed);
  table_.ForEachUplink([&](UplinkIndex index) {
    Uplink& uplink = table_.uplink(index);
    if (!is_removed[uplink.row]) return;
    const int64_t packets = uplink.queue.CountPackets();
    AddSaturating(frames_.totals().packets_lost, packets);
    if (counts_) counts_->AddLoss(uplink.row, {LossReason::kRemoved}, packets);
    planner_.candidates().Unlist(uplink);
    table_.ReleaseUplink(index);
  });
  table_.Remove(is_removed);
  if (counts_) counts_->Remove(is_removed);
  frames_.ForgetRemovedDevices();
  return count;
}

DeviceStory NrCell::StoryOf(DeviceRow row) const {
  DeviceStory story = devices_.StoryOf(row, counts());
  const NrDeviceRecord& device = table_[row];
  if (device.uplink != kNoUplink) {
    story.offered += table_.uplink(device.uplink).queue.CountPackets();
    story.counts.grants.Add(table_.uplink(device.uplink).grants);
  }
  if (device.state.snr_db) story.snr = {*device.state.snr_db};
  if (device.snr_slot != AbsoluteSlot{}) story.snr->age_slots = now_ - device.snr_slot;
  story.delay_budget_slots = device.DelayBudgetSlots(*config_.nr);
  return story;
}

StatusOr<int> NrCell::Choose(const PowerPlan& plan) {
  return devices_.Choose(plan, first_unfinished_frame(), next_frame());
}

Status NrCell::Schedule(const NrReport& report) {
  const SlotTime time = report.time;
  const bool is_repeat = time == last_report_;
  const bool opens_frame = frames_.WouldOpen(time.frame);
  const bool is_update_due = next_config_ && time.frame >= resume_point().first_unopened_frame;
  NOMA_RETURN_IF_ERROR(is_repeat
                           ? CheckReport(report, config_)
                           : CheckAndResolveRows(report, is_update_due ? *next_config_ : config_));
  was_repeat_ = is_repeat;
  frames_.ForgetClosed();
  delay_slots_.clear();
  if (is_repeat) return OkStatus();

  if (opens_frame && frames_.is_open()) frames_.Close();
  InitNewDevices();
  if (is_update_due) Configure(*std::exchange(next_config_, std::nullopt));
  if (opens_frame) frames_.Open(time.frame, config_);
  --frames_.tally().skipped_slots;
  const int elapsed_slots =
      last_report_ ? SlotsBetween(*last_report_, time, config_.slots_per_frame) : kLongAgoSlots;
  now_ = now_ + elapsed_slots;
  last_report_ = time;

  ApplyUpdates(report.updates);
  ApplyChannels(report.channels);
  feedback_.Apply(report, now_, config_, planner_.rates());
  UpdateQueues();
  ApplyTraffic(report);
  Decide(time);
  if (report.ends_frame || time.slot == config_.slots_per_frame - 1) frames_.Close();
  return OkStatus();
}

// All the checks of a report. On success it has only added the new devices to the roster; on
// failure it has changed nothing.
Status NrCell::CheckAndResolveRows(const NrReport& report, const CellConfig& config) {
  NOMA_RETURN_IF_ERROR(CheckReport(report, config));
  for (const auto& [field, size] : {std::pair("arrivals", std::ssize(report.arrivals.devices)),
                                    std::pair("feedback", std::ssize(report.feedback))}) {
    if (size <= kMaxReportEntries) continue;
    return Error(StatusCode::kResourceExhausted, "{} has {} entries, and the limit is {}", field,
                 size, kMaxReportEntries);
  }
  NOMA_RETURN_IF_ERROR(CheckReportOrder(report.time, last_report_, first_unfinished_frame()));
  Status status = ResolveRows(report);
  if (!status.ok()) devices_.roster().Truncate(devices_.size());
  return status;
}

Status NrCell::ResolveRows(const NrReport& report) {
  Roster& roster = devices_.roster();
  NOMA_RETURN_IF_ERROR(ResolveUpdatedRows(report.updates));
  NOMA_RETURN_IF_ERROR(At("channels", roster.FindOrAdd(report.channels.devices, channel_rows_)));
  NOMA_RETURN_IF_ERROR(At("arrivals", roster.FindOrAdd(report.arrivals.devices, arrival_rows_,
                                                       Roster::Repeats::kAllowed)));
  return At("buffers", roster.FindOrAdd(report.buffers.devices, buffer_rows_));
}

Status NrCell::ResolveUpdatedRows(std::span<const DeviceUpdate> updates) {
  updated_ids_.clear();
  for (const DeviceUpdate& update : updates) updated_ids_.push_back(update.device);
  return At("settings", devices_.roster().FindOrAdd(updated_ids_, updated_rows_));
}

void NrCell::InitNewDevices() {
  devices_.InitNewDevices();
  table_.Grow(devices_.size());
  if (counts_) counts_->Grow(devices_.size());
}

void NrCell::ApplyUpdates(std::span<const DeviceUpdate> updates) {
  for (size_t i = 0; i < updates.size(); ++i) {
    updates[i].ApplyTo(table_[updated_rows_[i]].state.settings);
    const UplinkIndex index = table_[updated_rows_[i]].uplink;
    if (index == kNoUplink) continue;
    SetDelayBudget(table_.uplink(index));
    table_.events().MarkQueueChanged(index);
  }
}

void NrCell::ApplyChannels(const SnrColumns& channels) {
  rows_with_first_snr_.clear();
  for (size_t i = 0; i < channel_rows_.size(); ++i) {
    NrDeviceRecord& device = table_[channel_rows_[i]];
    if (!device.state.snr_db) rows_with_first_snr_.push_back(channel_rows_[i]);
    device.snr_slot = now_;
    if (device.state.snr_db == channels.snr_db[i]) continue;
    device.state.snr_db = channels.snr_db[i];
    device.has_unsaved_link = true;
    if (device.uplink != kNoUplink) table_.events().MarkCandidateChanged(device.uplink);
  }
}

void NrCell::UpdateQueues() {
  const AbsoluteSlot timed_out_before = now_ - config_.nr->feedback_timeout_slots + 1;
  int64_t discarded_bytes = 0;
  table_.events().TakeQueueChanges(now_, changed_queues_);
  table_.VisitUplinks(changed_queues_, [&](UplinkIndex index) {
    Uplink& uplink = table_.uplink(index);
    if (!uplink.queue.empty()) frames_.MarkWaiting(table_[uplink.row]);
    const int64_t overdue_bytes = uplink.queue.DiscardOverdue(now_);
    // Discards indicate overload only if the device could have been granted: not if it was silent,
    // backed off or out of range.
    if (uplink.is_schedulable) discarded_bytes += overdue_bytes;
    frames_.totals().feedback_timeouts +=
        uplink.DropStale(timed_out_before, now_ + config_.grant_lead_slots);
    uplink.queue.PopFinished(finished_);
    for (const FinishedPacket& packet : finished_) CountFinished(uplink, packet);
  });
  planner_.CountDiscarded(discarded_bytes);
  FlushCounts();
}

void NrCell::CountFinished(Uplink& uplink, const FinishedPacket& packet) {
  const bool is_lost = packet.loss != LossReason::kNone;
  NrFrameTotals& totals = frames_.totals();
  AddSaturating(is_lost ? totals.packets_lost : totals.packets_delivered, packet.count);
  if (!is_lost) delay_slots_.push_back(packet.delay_slots);
  if (!counts_) return;
  pending_counts_.push_back(
      {uplink.row, packet.count, packet.delay_slots, std::exchange(uplink.grants, {})});
  if (!is_lost) return;
  const LossDiagnosis diagnosis{config_,
                                planner_.candidates().pattern(),
                                planner_.rates(),
                                devices_,
                                table_,
                                link_.snr_offset_db(),
                                now_,
                                *last_report_,
                                planner_.last_contended_slot()};
  pending_counts_.back().loss = diagnosis.Diagnose(uplink, packet);
}

void NrCell::FlushCounts() {
  for (const PendingCount& pending : pending_counts_) counts_->Prefetch(pending.row);
  for (const PendingCount& pending : pending_counts_) {
    DeviceCounts& counts = counts_->Edit(pending.row);
    counts.grants.Add(pending.grants);
    if (pending.loss.reason == LossReason::kNone) {
      counts.AddDelivery(pending.delay_slots, pending.packets);
    } else {
      counts_->AddLoss(pending.row, pending.loss, pending.packets);
    }
  }
  pending_counts_.clear();
}

void NrCell::ApplyTraffic(const NrReport& report) {
  int packets = static_cast<int>(arrival_rows_.size());
  for (size_t i = 0; i < arrival_rows_.size(); ++i) {
    StartUplink(arrival_rows_[i], report.arrivals.devices[i])
        .AddPacket(now_, report.arrivals.bytes[i]);
  }
  for (size_t i = 0; i < buffer_rows_.size(); ++i) {
    const DeviceRow row = buffer_rows_[i];
    if (report.buffers.bytes[i] == 0 && table_[row].uplink == kNoUplink) continue;
    Uplink& uplink = StartUplink(row, report.buffers.devices[i]);
    const int64_t growth_bytes = uplink.SetBufferLevel(now_, report.buffers.bytes[i]);
    packets += growth_bytes > 0 ? 1 : 0;
    if (growth_bytes < 0) table_.events().MarkQueueChanged(table_[row].uplink);
  }
  frames_.tally().packets_offered += packets;
}

Uplink& NrCell::StartUplink(DeviceRow row, DeviceId device) {
  const UplinkIndex index = table_.StartUplink(row, device);
  table_.events().MarkCandidateChanged(index);
  Uplink& uplink = table_.uplink(index);
  SetDelayBudget(uplink);
  return uplink;
}

void NrCell::SetDelayBudget(Uplink& uplink) const {
  uplink.queue.set_delay_budget_slots(table_[uplink.row].DelayBudgetSlots(*config_.nr));
}

void NrCell::Decide(SlotTime report_time) {
  const AbsoluteSlot slot = now_ + config_.grant_lead_slots;
  decision_.time = SlotsAfter(report_time, config_.grant_lead_slots, config_.slots_per_frame);
  decision_.grants.clear();
  frames_.DecideIn(decision_.time.frame, config_);
  planner_.candidates().Update(slot, decision_.time);
  // After an update has shortened the grant lead, some slots have already been decided.
  was_uplink_ = slot > last_decided_slot_ && planner_.candidates().is_uplink_slot();
  last_decided_slot_ = std::max(last_decided_slot_, slot);
  if (!was_uplink_) return;

  planner_.Plan(slot, config_.grant_lead_slots + feedback_.delay_slots(), decision_,
                frames_.decided_tally());
  for (const NrGrant& grant : decision_.grants) {
    ++frames_.totals().grants;
    frames_.totals().retransmissions += grant.transmission > 0 ? 1 : 0;
  }
}

}  // namespace noma
