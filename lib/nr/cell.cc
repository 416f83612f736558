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
  for (uint32_t row = 0; row < std::min(state.devices.size(), state.nr_devices.size()); ++row) {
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
  for (uint32_t row = 0; row < table_.size(); ++row) {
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
  AdoptNewcomers();
  for (const DeviceId id : ids) {
    const UplinkIndex index = table_[*devices_.roster().Find(id)].uplink;
    if (index != kNoUplink) table_.agenda().MarkChanged(index);
  }
  return OkStatus();
}

Status NrCell::UpdateDevices(std::span<const DeviceUpdate> updates) {
  NOMA_RETURN_IF_ERROR(CheckDeviceUpdates(updates, next_config().grant_lead_slots));
  if (Status status = EnrolUpdated(updates); !status.ok()) {
    devices_.roster().Truncate(devices_.size());
    return status;
  }
  AdoptNewcomers();
  ApplyUpdates(updates);
  return OkStatus();
}

int NrCell::Remove(std::span<const DeviceId> ids) {
  const RowMask is_leaving = devices_.roster().MaskOf(ids);
  const auto count = static_cast<int>(std::count(is_leaving.begin(), is_leaving.end(), true));
  if (count == 0) return 0;
  devices_.Remove(is_leaving);
  table_.ForEachUplink([&](UplinkIndex index) {
    Uplink& uplink = table_.uplink(index);
    if (!is_leaving[uplink.row]) return;
    const int64_t packets = uplink.queue.CountPackets();
    AddSaturating(frames_.totals().packets_lost, packets);
    if (counts_) counts_->AddLoss(uplink.row, {LossReason::kRemoved}, packets);
    planner_.candidates().Unlist(uplink);
    table_.ReleaseUplink(index);
  });
  table_.Remove(is_leaving);
  if (counts_) counts_->Remove(is_leaving);
  frames_.ForgetRemovedDevices();
  return count;
}

DeviceStory NrCell::StoryOf(uint32_t row) const {
  DeviceStory story = devices_.StoryOf(row, counts());
  const NrDeviceRecord& device = table_[row];
  if (device.uplink != kNoUplink) {
    story.offered += table_.uplink(device.uplink).queue.CountPackets();
    story.counts.grants.Add(table_.uplink(device.uplink).grants);
  }
  if (device.state.snr_db) story.snr = {*device.state.snr_db};
  if (device.snr_slot > 0) story.snr->age_slots = now_ - device.snr_slot;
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
  NOMA_RETURN_IF_ERROR(is_repeat ? CheckReport(report, config_)
                                 : Admit(report, is_update_due ? *next_config_ : config_));
  was_repeat_ = is_repeat;
  frames_.ForgetClosed();
  delay_slots_.clear();
  if (is_repeat) return OkStatus();

  if (opens_frame && frames_.is_open()) frames_.Close();
  AdoptNewcomers();
  if (is_update_due) Configure(*std::exchange(next_config_, std::nullopt));
  if (opens_frame) frames_.Open(time.frame, config_);
  --frames_.tally().skipped_slots;
  now_ += last_report_ ? SlotsBetween(*last_report_, time, config_.slots_per_frame) : kLongAgoSlots;
  last_report_ = time;

  ApplyUpdates(report.updates);
  TakeChannels(report.channels);
  feedback_.Apply(report, now_, config_, planner_.rates());
  SettleUplinks();
  TakeTraffic(report);
  Decide(time);
  if (report.ends_frame || time.slot == config_.slots_per_frame - 1) frames_.Close();
  return OkStatus();
}

// Everything that can refuse a report. Its only lasting effect, on success, is on the roster.
Status NrCell::Admit(const NrReport& report, const CellConfig& config) {
  NOMA_RETURN_IF_ERROR(CheckReport(report, config));
  for (const auto& [field, size] : {std::pair("arrivals", std::ssize(report.arrivals.devices)),
                                    std::pair("feedback", std::ssize(report.feedback))}) {
    if (size <= kMaxReportEntries) continue;
    return Error(StatusCode::kResourceExhausted, "{} has {} entries, and the limit is {}", field,
                 size, kMaxReportEntries);
  }
  NOMA_RETURN_IF_ERROR(CheckReportOrder(report.time, last_report_, first_unfinished_frame()));
  Status status = EnrolDevices(report);
  if (!status.ok()) devices_.roster().Truncate(devices_.size());
  return status;
}

Status NrCell::EnrolDevices(const NrReport& report) {
  Roster& roster = devices_.roster();
  NOMA_RETURN_IF_ERROR(EnrolUpdated(report.updates));
  NOMA_RETURN_IF_ERROR(At("channels", roster.Enrol(report.channels.devices, channel_rows_)));
  NOMA_RETURN_IF_ERROR(At(
      "arrivals", roster.Enrol(report.arrivals.devices, arrival_rows_, Roster::Repeats::kAllowed)));
  return At("buffers", roster.Enrol(report.buffers.devices, buffer_rows_));
}

Status NrCell::EnrolUpdated(std::span<const DeviceUpdate> updates) {
  updated_ids_.clear();
  for (const DeviceUpdate& update : updates) updated_ids_.push_back(update.device);
  return At("settings", devices_.roster().Enrol(updated_ids_, updated_rows_));
}

void NrCell::AdoptNewcomers() {
  devices_.AdoptNewcomers();
  table_.Grow(devices_.size());
  if (counts_) counts_->Grow(devices_.size());
}

void NrCell::ApplyUpdates(std::span<const DeviceUpdate> updates) {
  for (size_t i = 0; i < updates.size(); ++i) {
    updates[i].ApplyTo(table_[updated_rows_[i]].state.settings);
    const UplinkIndex index = table_[updated_rows_[i]].uplink;
    if (index == kNoUplink) continue;
    SetDelayBudget(table_.uplink(index));
    table_.agenda().MarkUnsettled(index);
  }
}

void NrCell::TakeChannels(const SnrColumns& channels) {
  rows_with_first_snr_.clear();
  for (size_t i = 0; i < channel_rows_.size(); ++i) {
    NrDeviceRecord& device = table_[channel_rows_[i]];
    if (!device.state.snr_db) rows_with_first_snr_.push_back(channel_rows_[i]);
    device.snr_slot = now_;
    if (device.state.snr_db == channels.snr_db[i]) continue;
    device.state.snr_db = channels.snr_db[i];
    device.has_unsaved_link = true;
    if (device.uplink != kNoUplink) table_.agenda().MarkChanged(device.uplink);
  }
}

void NrCell::SettleUplinks() {
  const int64_t timed_out_before = now_ - config_.nr->feedback_timeout_slots + 1;
  int64_t discarded_bytes = 0;
  table_.agenda().TakeUnsettled(now_, unsettled_);
  table_.VisitUplinks(unsettled_, [&](UplinkIndex index) {
    Uplink& uplink = table_.uplink(index);
    if (!uplink.queue.empty()) frames_.MarkWaiting(table_[uplink.row]);
    const int64_t overdue_bytes = uplink.queue.DiscardOverdue(now_);
    // More area would not have helped a device that was silent, paused or out of reach.
    if (uplink.is_competing) discarded_bytes += overdue_bytes;
    frames_.totals().feedback_timeouts +=
        uplink.DropStale(timed_out_before, now_ + config_.grant_lead_slots);
    uplink.queue.Settle(settled_);
    for (const SettledPacket& packet : settled_) CountSettled(uplink, packet);
  });
  planner_.CountDiscarded(discarded_bytes);
  CountFates();
}

void NrCell::CountSettled(Uplink& uplink, const SettledPacket& packet) {
  const bool is_lost = packet.loss != LossReason::kNone;
  NrFrameTotals& totals = frames_.totals();
  AddSaturating(is_lost ? totals.packets_lost : totals.packets_delivered, packet.count);
  if (!is_lost) delay_slots_.push_back(packet.delay_slots);
  if (!counts_) return;
  fates_.push_back(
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
                                planner_.last_shared_slot()};
  fates_.back().loss = diagnosis.Diagnose(uplink, packet);
}

void NrCell::CountFates() {
  for (const UncountedFate& fate : fates_) counts_->Prefetch(fate.row);
  for (const UncountedFate& fate : fates_) {
    DeviceCounts& counts = counts_->Edit(fate.row);
    counts.grants.Add(fate.grants);
    fate.loss.reason == LossReason::kNone ? counts.AddDelivery(fate.delay_slots, fate.packets)
                                          : counts_->AddLoss(fate.row, fate.loss, fate.packets);
  }
  fates_.clear();
}

void NrCell::TakeTraffic(const NrReport& report) {
  int packets = static_cast<int>(arrival_rows_.size());
  for (size_t i = 0; i < arrival_rows_.size(); ++i) {
    StartUplink(arrival_rows_[i], report.arrivals.devices[i])
        .AddPacket(now_, report.arrivals.bytes[i]);
  }
  for (size_t i = 0; i < buffer_rows_.size(); ++i) {
    const uint32_t row = buffer_rows_[i];
    if (report.buffers.bytes[i] == 0 && table_[row].uplink == kNoUplink) continue;
    Uplink& uplink = StartUplink(row, report.buffers.devices[i]);
    const int64_t growth_bytes = uplink.SetBufferLevel(now_, report.buffers.bytes[i]);
    packets += growth_bytes > 0 ? 1 : 0;
    if (growth_bytes < 0) table_.agenda().MarkUnsettled(table_[row].uplink);
  }
  frames_.tally().packets_offered += packets;
}

Uplink& NrCell::StartUplink(uint32_t row, DeviceId device) {
  const UplinkIndex index = table_.StartUplink(row, device);
  table_.agenda().MarkChanged(index);
  Uplink& uplink = table_.uplink(index);
  SetDelayBudget(uplink);
  return uplink;
}

void NrCell::SetDelayBudget(Uplink& uplink) const {
  uplink.queue.set_delay_budget_slots(table_[uplink.row].DelayBudgetSlots(*config_.nr));
}

void NrCell::Decide(SlotTime report_time) {
  const int64_t slot = now_ + config_.grant_lead_slots;
  decision_.time = SlotsAfter(report_time, config_.grant_lead_slots, config_.slots_per_frame);
  decision_.grants.clear();
  frames_.DecideIn(decision_.time.frame, config_);
  planner_.candidates().Update(slot, decision_.time);
  // After an update has shortened the lead, some slots come round a second time.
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
