#include "lib/cell/devices.h"

#include <algorithm>

#include "lib/base/check.h"
#include "lib/base/text.h"

namespace noma {

DeviceState Devices::StateOf(DeviceRow row) const {
  if (!HasAgent(row)) return {roster_.ids()[row]};
  const Agent& agent = agents_[agent_of_[row]];
  return {roster_.ids()[row], agent.config, agent.choices};
}

DeviceStory Devices::StoryOf(DeviceRow row, const CountTable& counts) const {
  return {.counts = counts[row],
          .device = roster_.ids()[row],
          .offered = counts[row].delivered + counts[row].lost,
          .battery_j = battery_j(row),
          .config = ConfigOf(row),
          .has_agent = HasAgent(row)};
}

Loss Devices::DiagnoseShortfall(DeviceRow row, float power_dbm, float needed_dbm, uint32_t bits,
                                float battery_limit_dbm) const {
  const auto full_dbm = static_cast<float>(
      std::max(config_.reference_power_dbm, ConfigOf(row).max_power_dbm.value_or(kSilentDbm)));
  if (needed_dbm > full_dbm) {
    const float at_dbm = power_dbm == kSilentDbm ? full_dbm : power_dbm;
    return {LossReason::kWeakChannel, Shortfall{at_dbm, needed_dbm - at_dbm, bits}, power_dbm};
  }
  const double affordable_dbm =
      grid_.AtMost(ledger_.Affordable(row, kMaxPowerDbm, config_.slot_seconds));
  const bool is_battery = static_cast<float>(affordable_dbm) <= battery_limit_dbm;
  return {is_battery ? LossReason::kEmptyBattery : LossReason::kLowPower,
          Shortfall{power_dbm, needed_dbm - power_dbm, bits}, power_dbm};
}

bool Devices::Follow(DeviceId id) {
  const std::optional<DeviceRow> row = roster_.Find(id);
  if (row && HasAgent(*row)) return false;
  if (followers_.size() >= kMaxFollowedDevices && !followers_.contains(id)) return false;
  ++followers_[id];
  return true;
}

void Devices::Unfollow(DeviceId id) {
  if (--followers_[id] <= 0) followers_.erase(id);
}

int Devices::CountUndecided(FrameNumber frame) const {
  return static_cast<int>(std::count_if(agents_.begin(), agents_.end(), [&](const Agent& agent) {
    return agent.choices.At(frame) == kNoChoice;
  }));
}

void Devices::Configure(const CellConfig& config) {
  config_ = config;
  grid_ = PolicySettingsOf(config).power_grid;
  default_power_dbm_ = DefaultPowerDbm(config, config.device_defaults);
  for (DeviceRow row{}; row < size(); ++row) SetBattery(row, battery_j(row));
}

void Devices::SetBattery(DeviceRow row, double balance_j) {
  // Removing the cell's battery limit takes effect in mid-round. An agent that registers again with
  // no limit keeps its present balance.
  const bool is_limit_removed = !HasAgent(row) && !config_.device_defaults.battery_j;
  ledger_.SetBalance(row, ConfigOf(row), is_limit_removed ? kInfinity : balance_j);
}

void Devices::InitNewDevices() {
  agent_of_.resize(roster_.size(), kNoAgent);
  ledger_.Grow(roster_.size(), config_.device_defaults);
}

Status Devices::Register(std::span<const DeviceId> ids, const DeviceConfig& config) {
  const uint32_t known = size();
  std::vector<DeviceRow> rows;
  if (const Status status = roster_.FindOrAdd(ids, rows); !status.ok()) {
    roster_.Truncate(known);
    return At("device_ids", status);
  }
  InitNewDevices();
  for (const DeviceRow row : rows) {
    if (!HasAgent(row)) {
      agent_of_[row] = agents_.size();
      agents_.push_back({.row = row});
    }
    agents_[agent_of_[row]].config = config;
    ledger_.SetBalance(row, config, row < known ? battery_j(row) : kInfinity);
  }
  return OkStatus();
}

void Devices::Remove(const RowMask& is_removed) {
  NOMA_DCHECK(is_removed.size() == size());
  std::erase_if(agents_, [&](const Agent& agent) { return is_removed[agent.row]; });
  std::vector<DeviceRow> new_rows(size());
  for (DeviceRow row{}, next{}; row < size(); ++row) {
    new_rows[row] = next;
    if (!is_removed[row]) ++next;
  }
  roster_.Remove(is_removed);
  ledger_.Remove(is_removed);
  agent_of_.assign(roster_.size(), kNoAgent);
  for (uint32_t i = 0; i < agents_.size(); ++i) {
    agents_[i].row = new_rows[agents_[i].row];
    agent_of_[agents_[i].row] = i;
  }
}

Status Devices::CheckPlan(const PowerPlan& plan, FrameNumber first_unfinished_frame) const {
  NOMA_RETURN_IF_ERROR(CheckRange("frames", plan.frames, 1, static_cast<int>(choice_horizon())));
  const FrameNumber end_frame = first_unfinished_frame + choice_horizon();
  if (plan.first_frame > end_frame - plan.frames) {
    return Error(
        StatusCode::kOutOfRange,
        "first_frame is {} and frames is {}, but the cell is at frame {} and takes choices "
        "up to frame {}",
        plan.first_frame, plan.frames, first_unfinished_frame, end_frame - 1);
  }
  const size_t frames = plan.frames;
  if (plan.levels.size() != plan.devices.size() * frames) {
    return Invalid("levels has {} values; {} devices over {} frames need {}", plan.levels.size(),
                   plan.devices.size(), frames, plan.devices.size() * frames);
  }
  for (size_t i = 0; i < plan.devices.size(); ++i) {
    const std::optional<DeviceRow> row = roster_.Find(plan.devices[i]);
    if (!row || !HasAgent(*row)) {
      return Error(StatusCode::kFailedPrecondition, "device_ids: device {} is not registered",
                   plan.devices[i]);
    }
    for (size_t at = i * frames; at < (i + 1) * frames; ++at) {
      if (plan.levels[at] > ConfigOf(*row).power_levels) {
        return Invalid("levels[{}] is {}; device {} has levels 0 to {}", at, plan.levels[at],
                       plan.devices[i], ConfigOf(*row).power_levels);
      }
    }
  }
  return OkStatus();
}

StatusOr<int> Devices::Choose(const PowerPlan& plan, FrameNumber first_unfinished_frame,
                              FrameNumber next_frame) {
  NOMA_RETURN_IF_ERROR(CheckPlan(plan, first_unfinished_frame));
  std::vector<DeviceRow> rows;
  NOMA_RETURN_IF_ERROR(At("device_ids", roster_.FindOrAdd(plan.devices, rows)));

  const size_t frames = plan.frames;
  if (plan.first_frame + frames <= next_frame) return plan.frames;
  const size_t late = std::max(next_frame, plan.first_frame) - plan.first_frame;
  for (size_t i = 0; i < rows.size(); ++i) {
    ChosenLevels& choices = agents_[agent_of_[rows[i]]].choices;
    choices.ForgetBefore(first_unfinished_frame);
    choices.Set(plan.first_frame + late,
                std::span(plan.levels).subspan(i * frames + late, frames - late));
  }
  return static_cast<int>(late);
}

Status Devices::Restore(std::span<const DeviceState> states,
                        const std::optional<FrameResult>& last_result, FrameNumber next_frame,
                        const CellLimits& limits) {
  for (const DeviceState& state : states) {
    Status status = state.registration ? Validate(*state.registration, limits) : OkStatus();
    if (status.ok()) status = RestoreDevice(state, next_frame);
    if (!status.ok()) return At(fmt::format("device {}", state.id), status);
  }
  if (!last_result) return OkStatus();
  for (const DeviceResult& device : last_result->devices) {
    const Status status = RestoreBattery(device);
    if (!status.ok()) return At(fmt::format("device {}", device.device), status);
  }
  return OkStatus();
}

Status Devices::RestoreDevice(const DeviceState& state, FrameNumber next_frame) {
  if (roster_.Find(state.id)) return Invalid("it is listed twice");
  if (!state.registration) {
    std::vector<DeviceRow> rows;
    NOMA_RETURN_IF_ERROR(roster_.FindOrAdd({&state.id, 1}, rows));
    InitNewDevices();
    return OkStatus();
  }
  NOMA_RETURN_IF_ERROR(Register({&state.id, 1}, *state.registration));
  NOMA_RETURN_IF_ERROR(CheckRange("first_frame", state.choices.first_frame, 0, kMaxFrame + 1));
  ChosenLevels& choices = agents_.back().choices;
  choices.first_frame = next_frame;
  for (size_t offset = 0; offset < state.choices.levels.size(); ++offset) {
    const FrameNumber frame = state.choices.first_frame + offset;
    if (frame >= next_frame && frame < next_frame + choice_horizon())
      choices.Set(frame, {&state.choices.levels[offset], 1});
  }
  return OkStatus();
}

Status Devices::RestoreBattery(const DeviceResult& result) {
  const std::optional<DeviceRow> row = roster_.Find(result.device);
  if (!row) return OkStatus();  // It was removed after that frame.
  NOMA_RETURN_IF_ERROR(CheckRange("battery_j", result.battery_j, 0, kInfinity));
  SetBattery(*row, result.battery_j);
  return OkStatus();
}

void Devices::OpenFrame(bool opens_round, FrameResult& tally) {
  if (opens_round)
    ForEachWithAgentOrBattery([this](DeviceRow row) { ledger_.Refill(row, ConfigOf(row)); });
  for (Agent& agent : agents_) {
    const int level = agent.choices.At(tally.frame);
    agent.power_dbm.reset();
    agent.prepaid_j = 0;
    agent.allowance_j = kInfinity;
    if (level != kNoChoice) {
      // A device may have been registered again, with fewer levels, since it chose.
      const int capped = std::min(level, agent.config.power_levels);
      agent.power_dbm =
          LimitAndCharge(agent.row, LevelPowerDbm(config_, agent.config, capped), tally);
      if (!config_.nr) continue;
      if (config_.charge == Charge::kChoice) {
        agent.prepaid_j = DbmToWatts(*agent.power_dbm) * config_.slot_seconds;
      }
      if (const std::optional<double> battery_j = agent.config.battery_j) {
        constexpr double kRoundingShare = 1e-5;
        agent.allowance_j = *battery_j * capped / agent.config.power_levels * (1 + kRoundingShare);
      }
    } else {
      ++tally.devices_without_choice;
    }
  }
}

float Devices::PowerOnArrival(DeviceRow row, std::optional<float> ran_choice_dbm,
                              FrameResult& tally) {
  if (HasAgent(row)) {
    if (const auto& chosen_dbm = agents_[agent_of_[row]].power_dbm) return *chosen_dbm;
  } else if (ran_choice_dbm) {
    return LimitAndCharge(row, *ran_choice_dbm, tally);
  } else {
    ++tally.devices_without_choice;
  }
  return LimitAndCharge(row, DefaultPowerDbm(config_, ConfigOf(row)), tally);
}

void Devices::Transmit(DeviceRow row, float power_dbm, FrameResult& tally) {
  NOMA_DCHECK(!config_.nr);
  if (config_.charge != Charge::kGrant) return;
  tally.energy_j += ledger_.Spend(row, power_dbm, config_.slot_seconds);
}

float Devices::PowerForGrant(DeviceRow row, std::optional<float> ran_choice_dbm,
                             bool is_new_data) const {
  double wanted_dbm = ran_choice_dbm.value_or(default_power_dbm_);
  if (!HasAgentOrBattery(row)) {  // Avoids look-ups that would miss the cache.
    const double max_dbm = config_.device_defaults.max_power_dbm.value_or(kMaxPowerDbm);
    return static_cast<float>(grid_.AtMost(std::min(wanted_dbm, max_dbm)));
  }
  double prepaid_j = 0;
  if (HasAgent(row)) {
    const Agent& agent = agents_[agent_of_[row]];
    wanted_dbm = agent.power_dbm ? *agent.power_dbm : DefaultPowerDbm(config_, agent.config);
    prepaid_j = agent.prepaid_j;
    if (is_new_data && agent.allowance_j < kInfinity) {
      wanted_dbm = std::min(wanted_dbm, WattsToDbm(agent.allowance_j / config_.slot_seconds));
    }
  }
  wanted_dbm = std::min(wanted_dbm, ConfigOf(row).max_power_dbm.value_or(kMaxPowerDbm));
  return static_cast<float>(
      grid_.AtMost(ledger_.Affordable(row, wanted_dbm, config_.slot_seconds, prepaid_j)));
}

void Devices::ChargeGrant(DeviceRow row, float power_dbm, double seconds, bool is_new_data,
                          FrameResult& tally) {
  NOMA_DCHECK(config_.nr && seconds > 0);
  if (!HasAgentOrBattery(row)) {
    tally.energy_j += DbmToWatts(power_dbm) * seconds;
    return;
  }
  if (HasAgent(row)) {
    Agent& agent = agents_[agent_of_[row]];
    const double watts = DbmToWatts(power_dbm);
    const double prepaid_seconds = std::min(seconds, agent.prepaid_j / watts);
    agent.prepaid_j = std::max(agent.prepaid_j - watts * seconds, 0.0);
    if (is_new_data) agent.allowance_j -= watts * seconds;
    seconds -= prepaid_seconds;
  }
  tally.energy_j += ledger_.Spend(row, power_dbm, seconds);
}

float Devices::LimitAndCharge(DeviceRow row, double wanted_dbm, FrameResult& tally) {
  wanted_dbm = std::min(wanted_dbm, ConfigOf(row).max_power_dbm.value_or(kMaxPowerDbm));
  const auto power_dbm =
      static_cast<float>(grid_.AtMost(ledger_.Affordable(row, wanted_dbm, config_.slot_seconds)));
  if (config_.charge == Charge::kChoice) {
    tally.energy_j += ledger_.Spend(row, power_dbm, config_.slot_seconds);
  }
  return power_dbm;
}

}  // namespace noma
