#include "lib/paper/cell.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "lib/base/check.h"
#include "lib/base/text.h"
#include "lib/cell/report_check.h"
#include "lib/paper/policies.h"
#include "lib/paper/report_check.h"
#include "lib/paper/search/candidates.h"
#include "lib/radio/sinr.h"

namespace noma {
namespace {

// With groups, a retry does not take the whole resource block, so one is allowed at normal
// priority.
int FailuresToDeprioritize(const CellConfig& config) { return config.max_group == 1 ? 1 : 2; }

}  // namespace

Cell::Cell(const CellConfig& config, const CellLimits& limits)
    : limits_(limits), devices_(limits.devices) {
  Configure(config);
}

StatusOr<Cell> Cell::Create(const CellConfig& config, const CellLimits& limits) {
  if (config.nr) return Invalid("nr is present; NrCell runs that kind of cell");
  NOMA_RETURN_IF_ERROR(Validate(config, limits));
  return Cell(config, limits);
}

StatusOr<Cell> Cell::Restore(const CellState& state, const CellLimits& limits) {
  NOMA_ASSIGN_OR_RETURN(Cell cell, Create(state.config, limits));
  if (state.last_result) {
    const FrameNumber frame = state.last_result->frame;
    NOMA_RETURN_IF_ERROR(CheckRange("frame", frame, 0, kMaxFrame));
    cell.next_frame_ = frame + 1;
    if (state.last_report && state.last_report->frame == frame) {
      cell.last_report_ = state.last_report;
      cell.decision_ = state.last_decision;
    }
  }
  NOMA_RETURN_IF_ERROR(Validate(state.resume));
  cell.resume_ = state.resume;
  NOMA_RETURN_IF_ERROR(
      cell.devices_.Restore(state.devices, state.last_result, cell.next_frame(), limits));
  cell.GrowColumns();
  return cell;
}

void Cell::Configure(const CellConfig& config) {
  const auto report_settings = [](const CellConfig& c) {
    return std::tuple(c.resource_blocks, c.report_hold_slots, c.slots_per_frame,
                      c.reference_power_dbm);
  };
  if (!policy_ || report_settings(config) != report_settings(config_)) {
    channels_.Reset(config.resource_blocks, config.report_hold_slots);
  }
  config_ = config;
  devices_.Configure(config);
  StartPolicy();
}

void Cell::StartPolicy() {
  policy_ = (*FindPolicy(config_.policy, config_.max_group))->make(PolicySettingsOf(config_));
}

void Cell::GrowColumns() {
  if (packets_.bits.size() == devices_.size()) return;
  packets_.Grow(devices_.size());
  if (diagnosis_) diagnosis_->Grow(devices_.size());
}

void Cell::KeepStories() {
  diagnosis_ = std::make_unique<FrameDiagnosis>();
  diagnosis_->Grow(devices_.size());
  channels_.KeepLastSnrs();
}

DeviceStory Cell::StoryOf(DeviceRow row) const {
  DeviceStory story = devices_.StoryOf(row, counts());
  story.snr = channels_.LastSnrOf(row);
  return story;
}

Status Cell::Update(const CellConfig& config) {
  NOMA_RETURN_IF_ERROR(Validate(config, limits_));
  NOMA_RETURN_IF_ERROR(CheckUpdate(config_, config));
  next_config_ = config == config_ ? std::nullopt : std::optional(config);
  return OkStatus();
}

Status Cell::Register(std::span<const DeviceId> ids, const DeviceConfig& config) {
  NOMA_RETURN_IF_ERROR(Validate(config, limits_));
  NOMA_RETURN_IF_ERROR(devices_.Register(ids, config));
  GrowColumns();
  return OkStatus();
}

int Cell::Remove(std::span<const DeviceId> ids) {
  const RowMask is_removed = devices_.roster().MaskOf(ids);
  const auto count = static_cast<int>(std::count(is_removed.begin(), is_removed.end(), true));
  if (count == 0) return 0;
  if (diagnosis_) diagnosis_->Remove(is_removed, packets_, frame_is_open_);
  devices_.Remove(is_removed);
  channels_.Remove(is_removed);
  packets_.Remove(is_removed);
  StartPolicy();  // The policy's state is indexed by row, and the rows have changed.
  return count;
}

StatusOr<int> Cell::Choose(const PowerPlan& plan) {
  return devices_.Choose(plan, first_unfinished_frame(), next_frame());
}

Status Cell::Schedule(const SlotReport& report) {
  const SlotTime time = report.time;
  if (time == last_report_) {
    NOMA_RETURN_IF_ERROR(CheckReport(report, config_));
    was_repeat_ = true;
    closed_count_ = 0;
    return OkStatus();
  }
  const bool opens_frame = time.frame >= next_frame_;
  NOMA_RETURN_IF_ERROR(CheckAndResolveRows(report, opens_frame));

  was_repeat_ = false;
  closed_count_ = 0;
  const int elapsed_slots =
      last_report_ ? std::max(SlotsBetween(*last_report_, time, config_.slots_per_frame), 1)
                   : kLongAgoSlots;
  if (opens_frame && frame_is_open_) CloseFrame();
  devices_.InitNewDevices();
  GrowColumns();
  if (opens_frame) OpenFrame(time.frame);
  last_report_ = time;
  --tally_.skipped_slots;

  for (const Feedback& feedback : report.feedback) ApplyFeedback(feedback);
  AddPackets(report.packets);
  channels_.Update(report.channels, devices_.size(), elapsed_slots);
  Decide(time);
  if (report.ends_frame || time.slot == config_.slots_per_frame - 1) CloseFrame();
  return OkStatus();
}

// All the checks of a report. On success it has only added the new devices to the roster; on
// failure it has changed nothing.
Status Cell::CheckAndResolveRows(const SlotReport& report, bool opens_frame) {
  const SlotTime time = report.time;
  NOMA_RETURN_IF_ERROR(
      CheckReport(report, opens_frame && IsUpdateDue(time.frame) ? *next_config_ : config_));
  if (std::ssize(report.feedback) > limits_.devices) {
    return Error(StatusCode::kResourceExhausted, "feedback has {} entries, and the limit is {}",
                 report.feedback.size(), limits_.devices);
  }
  NOMA_RETURN_IF_ERROR(CheckReportOrder(time, last_report_, first_unfinished_frame()));
  Status status = ResolveRows(report, opens_frame);
  if (!status.ok()) {
    devices_.roster().Truncate(devices_.size());
    channels_.ForgetRows();
  }
  return status;
}

Status Cell::ResolveRows(const SlotReport& report, bool opens_frame) {
  NOMA_RETURN_IF_ERROR(channels_.ResolveRows(report.channels, devices_.roster()));
  arrival_ids_.clear();
  for (const Packet& packet : report.packets) arrival_ids_.push_back(packet.device);
  NOMA_RETURN_IF_ERROR(At("packets", devices_.roster().FindOrAdd(arrival_ids_, arrival_rows_)));
  if (opens_frame) return OkStatus();
  for (size_t i = 0; i < arrival_rows_.size(); ++i) {
    if (arrival_rows_[i] < devices_.size() && packets_.bits[arrival_rows_[i]] != 0) {
      return Invalid("packets[{}]: device {} already had its one packet of frame {}", i,
                     arrival_ids_[i], report.time.frame);
    }
  }
  return OkStatus();
}

void Cell::OpenFrame(FrameNumber frame) {
  NOMA_DCHECK(!frame_is_open_ && frame >= next_frame_);
  if (IsUpdateDue(frame)) Configure(*std::exchange(next_config_, std::nullopt));
  const bool is_first = next_frame_ == 0;
  const FrameNumber round = config_.frames_per_round;
  const bool opens_round = is_first || frame / round != (next_frame_ - 1) / round;

  tally_.devices.clear();
  tally_ = {.frame = frame,
            .skipped_slots = config_.slots_per_frame,
            .skipped_frames = is_first ? 0 : frame - next_frame_,
            .devices = std::move(tally_.devices)};
  next_frame_ = frame + 1;
  frame_is_open_ = true;
  packets_.Clear();
  has_deprioritized_packets_ = false;
  devices_.OpenFrame(opens_round, tally_);
}

void Cell::ApplyFeedback(const Feedback& feedback) {
  if (feedback.decoded) return;
  const std::optional<DeviceRow> row = devices_.roster().Find(feedback.device);
  if (feedback.granted_for.frame != tally_.frame) {
    ++tally_.late_failed_grants;
    const FrameNumber frame = feedback.granted_for.frame;
    if (diagnosis_ && row && tally_.frame - frame <= RecentFrames::kFrames) {
      diagnosis_->OnLateFailure(*row, frame);
    }
    return;
  }
  // Ignore feedback on an unknown grant. It may date from before a restart, or come from a trace
  // recorded with another policy.
  if (!row || packets_.bits[*row] == 0 ||
      packets_.granted_slot[*row] != feedback.granted_for.slot) {
    return;
  }
  ++tally_.failed_grants;
  --tally_.nsd;
  const int failures = ++packets_.failures[*row];
  has_deprioritized_packets_ |= failures >= FailuresToDeprioritize(config_);
  const bool may_retry =
      failures < kMaxTransmissionsOfPacket &&
      last_report_->slot + config_.grant_lead_slots < packets_.deadline_slot[*row];
  const float wanted_dbm =
      std::min(packets_.power_dbm[*row], feedback.retry_power_dbm.value_or(kInfinity));
  packets_.power_dbm[*row] =
      may_retry ? devices_.LimitAndCharge(*row, wanted_dbm, tally_) : kSilentDbm;
  packets_.MarkWaiting(*row, config_.reference_power_dbm);
}

// Split into short loops, so that the processor overlaps the cache misses and the logarithms.
void Cell::AddPackets(std::span<const Packet> packets) {
  NOMA_DCHECK(packets.size() == arrival_rows_.size());
  for (size_t i = 0; i < packets.size(); ++i) {
    const DeviceRow row = arrival_rows_[i];
    devices_.Prefetch(row);
    packets_.bits[row] = packets[i].bits;
    packets_.deadline_slot[row] = packets[i].deadline_slot;
  }
  arrival_sinrs_db_.resize(packets.size());
  for (size_t i = 0; i < packets.size(); ++i) {
    arrival_sinrs_db_[i] = static_cast<float>(RequiredSinrDb(config_, packets[i].bits));
  }
  for (size_t i = 0; i < packets.size(); ++i) {
    const DeviceRow row = arrival_rows_[i];
    packets_.min_sinr_db[row] = arrival_sinrs_db_[i];
    packets_.power_dbm[row] = devices_.PowerOnArrival(row, packets[i].power_dbm, tally_);
    packets_.MarkWaiting(row, config_.reference_power_dbm);
  }
  if (diagnosis_) diagnosis_->OnArrivals(arrival_rows_, last_report_->slot);
  tally_.packets_offered += static_cast<int>(packets.size());
}

SlotReport Cell::WithPowersUsed(SlotReport last_report) const {
  const auto power_of = [this](DeviceId device) -> std::optional<float> {
    const std::optional<DeviceRow> row = devices_.roster().Find(device);
    if (!row || packets_.bits[*row] == 0) return std::nullopt;
    return packets_.power_dbm[*row];
  };
  for (Packet& packet : last_report.packets) packet.power_dbm = power_of(packet.device);
  for (Feedback& feedback : last_report.feedback)
    feedback.retry_power_dbm = power_of(feedback.device);
  return last_report;
}

void Cell::Decide(SlotTime report_time) {
  const int slot = report_time.slot + config_.grant_lead_slots;
  decision_.grants.clear();
  if (slot >= config_.slots_per_frame) {  // Packets expire at the end of their frame.
    decision_.time = {report_time.frame + 1, slot - config_.slots_per_frame};
    return;
  }
  decision_.time = {report_time.frame, slot};
  packets_.Expire(slot);
  for (int rb = 0; rb < config_.resource_blocks; ++rb) {
    const Contenders contenders{
        .frame = report_time.frame,
        .slot = slot,
        .rb = rb,
        .ids = devices_.roster().ids(),
        .snr_db = channels_.snr_db(rb),
        .needed_snr_db = packets_.needed_snr_db,
        .min_sinr_db = packets_.min_sinr_db,
        .power_dbm = packets_.power_dbm,
        .deadline_slot = packets_.deadline_slot,
        .continues_last_block = rb > 0 && channels_.is_flat() && !has_deprioritized_packets_};
    if (diagnosis_ && (rb == 0 || !channels_.is_flat())) {
      diagnosis_->OnBlock(slot, contenders.snr_db, packets_);
    }
    ChooseGroup(contenders);
    GrantGroup(contenders);
  }
}

// Hides the packets that have failed too often from the policy, if any other could be served.
void Cell::ChooseGroup(const Contenders& contenders) {
  hidden_packets_.clear();
  bool has_other_candidates = false;
  for (DeviceRow row{}; has_deprioritized_packets_ && row < contenders.size(); ++row) {
    if (!Fits(contenders, row, Interference())) continue;
    if (packets_.failures[row] >= FailuresToDeprioritize(config_)) {
      hidden_packets_.emplace_back(row, packets_.needed_snr_db[row]);
    } else {
      has_other_candidates = true;
    }
  }
  if (!has_other_candidates) hidden_packets_.clear();
  for (const auto& [row, needed_snr_db] : hidden_packets_) packets_.needed_snr_db[row] = kInfinity;
  group_.clear();
  policy_->Choose(contenders, group_);
  for (const auto& [row, needed_snr_db] : hidden_packets_)
    packets_.needed_snr_db[row] = needed_snr_db;
}

void Cell::GrantGroup(const Contenders& contenders) {
  NOMA_DCHECK(std::ssize(group_) <= config_.max_group);
  const size_t first = decision_.grants.size();
  decision_.grants.resize(first + group_.size());
  Interference interference;
  for (int order = static_cast<int>(group_.size()) - 1; order >= 0; --order) {
    const Member& member = group_[order];
    const DeviceRow row{member.row};
    NOMA_DCHECK(row < contenders.size() && contenders.needed_snr_db[row] < kInfinity);
    const double received_db = ReceivedDb(contenders, member, config_.reference_power_dbm);
    decision_.grants[first + order] = {
        .rb = contenders.rb,
        .decode_order = order,
        .device = contenders.ids[row],
        .power_dbm = member.power_dbm,
        .sinr_db = static_cast<float>(received_db - interference.rise_db()),
        .bits = packets_.bits[row]};
    interference.Add(received_db);
    packets_.MarkGranted(row, contenders.slot);
    devices_.Transmit(row, member.power_dbm, tally_);
    if (diagnosis_) diagnosis_->OnGrant(row, member.power_dbm);
  }
  tally_.nsd += static_cast<int>(group_.size());
}

void Cell::CloseFrame() {
  NOMA_DCHECK(frame_is_open_ && closed_count_ < closed_.size());
  if (diagnosis_) diagnosis_->CloseFrame(tally_.frame, packets_, devices_, config_);
  devices_.CloseFrame([this](DeviceRow row) { return packets_.OutcomeOf(row); }, tally_);
  std::swap(closed_[closed_count_++], tally_);
  frame_is_open_ = false;
}

}  // namespace noma
