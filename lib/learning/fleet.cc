#include "lib/learning/fleet.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "lib/base/text.h"
#include "lib/learning/learners.h"

namespace noma {
namespace {

constexpr double kMaxFleetBytes = 2e9;

// Far above anything learned, and far enough below overflow to sum over a round.
constexpr double kMaxStateValue = 1e100;

// A separate random stream, so that the plans are independent of a scenario with the same seed.
constexpr uint64_t kFleetStream = UINT64_MAX;

Status CheckLearnedValues(const Learner& learner, std::span<const double> state) {
  for (const double value : state) {
    NOMA_RETURN_IF_ERROR(CheckRange("a learned value", value, -kMaxStateValue, kMaxStateValue));
  }
  return learner.CheckState(state);
}

void PrefetchState(std::span<const double> state) {
  constexpr size_t kValuesPerCacheLine = 64 / sizeof(double);
  for (size_t i = 0; i < state.size(); i += kValuesPerCacheLine) __builtin_prefetch(&state[i]);
}

}  // namespace

LearnerSettings LearnerSettingsOf(const CellConfig& cell, const DeviceConfig& device) {
  return {.frames_per_round = cell.frames_per_round,
          .power_levels = device.power_levels,
          .places_per_frame = PlacesPerFrame(cell)};
}

StatusOr<Fleet> Fleet::Allocate(FleetConfig config) {
  Fleet fleet(std::move(config));
  const std::vector<DeviceId>& devices = fleet.config_.devices;
  const LearnerSettings& settings = fleet.config_.settings;
  const int frames = settings.frames_per_round;
  NOMA_ASSIGN_OR_RETURN(fleet.learner_, MakeLearner(fleet.config_.learner, settings));
  fleet.row_size_ = fleet.learner_->state_size();

  const size_t row_bytes = fleet.row_size_ * sizeof(double) + frames * (sizeof(DeviceFeedback) + 1);
  const double bytes = static_cast<double>(devices.size()) * static_cast<double>(row_bytes);
  if (bytes > kMaxFleetBytes) {
    return Error(StatusCode::kResourceExhausted,
                 "{} needs {:.1f} GB for {} devices with {} power levels over {} frames, and the "
                 "limit is {} GB; use fewer of any",
                 fleet.config_.learner, bytes / 1e9, devices.size(), settings.power_levels, frames,
                 kMaxFleetBytes / 1e9);
  }
  for (size_t row = 0; row < devices.size(); ++row) {
    if (!fleet.row_of_.emplace(devices[row], row).second) {
      return Invalid("device {} is listed twice", devices[row]);
    }
  }
  fleet.states_.resize(devices.size() * fleet.row_size_);
  fleet.plan_ = {.frames = frames, .devices = devices};
  fleet.plan_.levels.resize(devices.size() * frames);
  fleet.device_feedback_.resize(devices.size() * frames);
  fleet.feedback_.resize(frames);
  return fleet;
}

StatusOr<Fleet> Fleet::Create(FleetConfig config, FrameNumber frame) {
  NOMA_RETURN_IF_ERROR(CheckRange("frame", frame, 0, kMaxFrame + 1));
  NOMA_ASSIGN_OR_RETURN(Fleet fleet, Allocate(std::move(config)));
  fleet.MoveToRoundOf(frame);
  return fleet;
}

StatusOr<Fleet> Fleet::Restore(FleetConfig config, const FleetState& state) {
  NOMA_RETURN_IF_ERROR(CheckRange("first_frame", state.first_frame, 0, kMaxFrame + 1));
  NOMA_ASSIGN_OR_RETURN(Fleet fleet, Allocate(std::move(config)));
  const std::vector<DeviceId>& devices = fleet.config_.devices;
  if (state.first_frame % fleet.plan_.frames != 0) {
    return Invalid("first_frame is {}, which does not start a round of {} frames",
                   state.first_frame, fleet.plan_.frames);
  }
  if (state.learners.size() != devices.size()) {
    return Invalid("the state is of {} devices, not {}", state.learners.size(), devices.size());
  }
  for (size_t row = 0; row < devices.size(); ++row) {
    const std::vector<double>& values = state.learners[row];
    if (values.size() != fleet.row_size_) {
      return Invalid("device {}: its state has {} values, but {} keeps {} with these settings",
                     devices[row], values.size(), fleet.config_.learner, fleet.row_size_);
    }
    if (const Status status = CheckLearnedValues(*fleet.learner_, values); !status.ok()) {
      return At(fmt::format("device {}", devices[row]), status);
    }
    std::copy(values.begin(), values.end(), fleet.StateOf(row).begin());
  }
  if (fleet.config_.plans_ahead && !state.levels.empty()) {
    if (state.levels.size() != fleet.plan_.levels.size() ||
        std::ranges::max(state.levels) > fleet.config_.settings.power_levels) {
      return Invalid("the planned levels do not fit these devices and settings");
    }
    fleet.next_plan_ = {state.first_frame, fleet.plan_.frames, devices, state.levels};
    NOMA_RETURN_IF_ERROR(fleet.CheckPlannedSpending());
  }
  fleet.MoveToRoundOf(state.first_frame);
  return fleet;
}

// Learn walks the plan through the transition graph, which has no edges beyond an empty battery.
Status Fleet::CheckPlannedSpending() {
  for (size_t row = 0; row_size_ > 0 && row < config_.devices.size(); ++row) {
    const std::span<const uint8_t> levels = LevelsOf(row, next_plan_);
    if (std::accumulate(levels.begin(), levels.end(), 0) <= config_.settings.power_levels) continue;
    return Invalid("device {}: its planned levels exceed its battery", config_.devices[row]);
  }
  return OkStatus();
}

std::vector<const PowerPlan*> Fleet::plans() const {
  if (!config_.plans_ahead) return {&plan_};
  return {&plan_, &next_plan_};
}

std::vector<const PowerPlan*> Fleet::new_plans() const {
  if (was_planned_ahead_) return {&next_plan_};
  return plans();
}

FleetState Fleet::Save() const {
  FleetState state{.first_frame = plan_.first_frame};
  if (config_.plans_ahead) state.levels = plan_.levels;
  for (size_t row = 0; row < config_.devices.size(); ++row) {
    const double* const values = states_.data() + row * row_size_;
    state.learners.emplace_back(values, values + row_size_);
  }
  return state;
}

bool Fleet::Observe(const FrameResult& result) {
  if (result.frame < next_frame_ || result.frame > kMaxFrame) return false;
  const FrameNumber end_frame = plan_.first_frame + plan_.frames;
  if (result.frame < end_frame) Record(result);
  const bool ends_round = result.frame + 1 >= end_frame;
  if (ends_round) MoveToRoundOf(result.frame + 1);
  next_frame_ = result.frame + 1;
  return ends_round;
}

std::span<uint8_t> Fleet::LevelsOf(size_t row, PowerPlan& plan) {
  return std::span(plan.levels).subspan(row * plan.frames, plan.frames);
}

void Fleet::Record(const FrameResult& result) {
  const std::span<const DeviceId> devices = config_.devices;
  const size_t frame = result.frame - plan_.first_frame;
  DeviceFeedback* const entries = device_feedback_.data() + frame * devices.size();
  feedback_[frame].nsd = result.nsd;
  size_t row = 0;
  for (const DeviceResult& device : result.devices) {
    // Results mostly list the devices in our own order, which saves the look-up.
    if (row == devices.size() || devices[row] != device.device) {
      const auto found = row_of_.find(device.device);
      if (found == row_of_.end()) continue;
      row = found->second;
    }
    entries[row++] = {device.choice_applied, device.outcome};
  }
}

void Fleet::LearnFromRound(size_t row) {
  bool played = false;
  for (size_t frame = 0; frame < feedback_.size(); ++frame) {
    const DeviceFeedback entry = device_feedback_[frame * config_.devices.size() + row];
    feedback_[frame].played = entry.played;
    feedback_[frame].outcome = entry.outcome;
    played |= entry.played;
  }
  if (played) learner_->Learn(StateOf(row), LevelsOf(row, plan_), feedback_);
}

// Each device learns and plans in one go, while its state is in the cache.
void Fleet::MoveToRoundOf(FrameNumber frame) {
  const uint64_t round = frame / plan_.frames;
  was_planned_ahead_ = next_plan_.frames > 0 && next_plan_.first_frame == round * plan_.frames;
  if (config_.plans_ahead && next_plan_.frames == 0) next_plan_ = plan_;
  const Random fleet_random = Random(config_.seed).Fork(kFleetStream);
  const auto draw = [&](size_t row, uint64_t of_round, PowerPlan& plan) {
    Random random = fleet_random.Fork(of_round).Fork(config_.devices[row]);
    learner_->Plan(StateOf(row), random, LevelsOf(row, plan));
  };
  for (size_t row = 0; row < config_.devices.size(); ++row) {
    if (row + 1 < config_.devices.size()) PrefetchState(StateOf(row + 1));
    LearnFromRound(row);
    if (was_planned_ahead_) {
      std::ranges::copy(LevelsOf(row, next_plan_), LevelsOf(row, plan_).begin());
    } else {
      draw(row, round, plan_);
    }
    if (config_.plans_ahead) draw(row, round + 1, next_plan_);
  }
  next_plan_.first_frame = (round + 1) * plan_.frames;
  std::fill(device_feedback_.begin(), device_feedback_.end(), DeviceFeedback{});
  plan_.first_frame = round * plan_.frames;
  next_frame_ = plan_.first_frame;
}

}  // namespace noma
