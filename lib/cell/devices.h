#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "lib/cell/chosen_levels.h"
#include "lib/cell/config.h"
#include "lib/cell/ledger.h"
#include "lib/cell/messages.h"
#include "lib/cell/roster.h"
#include "lib/cell/story.h"

namespace noma {

// The part of a device's state that is stored across restarts.
struct DeviceState {
  DeviceId id = 0;
  std::optional<DeviceConfig> registration;  // Present if it has an agent.
  ChosenLevels choices;
};

// Each followed device costs a look-up and a stored row in every frame.
inline constexpr size_t kMaxFollowedDevices = 10'000;

// The devices of a cell and their transmit power: the levels that agents have chosen, the limits of
// the radio and the battery, and the energy spent.
class Devices {
 public:
  explicit Devices(int max_devices) : roster_(max_devices) {}

  Roster& roster() { return roster_; }
  const Roster& roster() const { return roster_; }
  uint32_t size() const { return static_cast<uint32_t>(agent_of_.size()); }
  int agent_count() const { return static_cast<int>(agents_.size()); }
  bool HasAgent(DeviceRow row) const { return agent_of_[row] != kNoAgent; }
  // Only for such a device can the available power change from frame to frame.
  bool HasAgentOrBattery(DeviceRow row) const {
    return config_.device_defaults.battery_j || (!agents_.empty() && HasAgent(row));
  }
  double battery_j(DeviceRow row) const { return ledger_.battery_j(row); }
  DeviceState StateOf(DeviceRow row) const;

  // The fields of a DeviceStory that both kinds of cell share.
  DeviceStory StoryOf(DeviceRow row, const CountTable& counts) const;

  // Finds why a device with `power_dbm` fell short of the `needed_dbm` for `bits`: a weak channel,
  // a low chosen power or an empty battery. The battery is the cause if the most that it can supply
  // for one slot is at or below `battery_limit_dbm`.
  Loss DiagnoseShortfall(DeviceRow row, float power_dbm, float needed_dbm, uint32_t bits,
                         float battery_limit_dbm) const;

  // Adds a device to those listed in frame results, for as long as the cell has it. Follow returns
  // false, and needs no Unfollow, if the device has an agent (so is listed anyway) or if
  // kMaxFollowedDevices are already followed.
  bool Follow(DeviceId id);
  void Unfollow(DeviceId id);

  // The number of devices whose agent has not chosen a level for `frame`.
  int CountUndecided(FrameNumber frame) const;

  void Configure(const CellConfig& config);

  // Gives the cell's default settings to the devices added to the roster since the last call.
  void InitNewDevices();

  Status Register(std::span<const DeviceId> ids, const DeviceConfig& config);

  void Remove(const RowMask& is_removed);

  // Stores the plan's levels from `next_frame` on, and returns how many of its frames were earlier.
  StatusOr<int> Choose(const PowerPlan& plan, FrameNumber first_unfinished_frame,
                       FrameNumber next_frame);

  // The battery levels are restored from `last_result`.
  Status Restore(std::span<const DeviceState> states, const std::optional<FrameResult>& last_result,
                 FrameNumber next_frame, const CellLimits& limits);

  void Prefetch(DeviceRow row) const {
    __builtin_prefetch(&agent_of_[row]);
    ledger_.Prefetch(row);
  }

  // The steps of a frame, in order. Each adds the energy spent and its counts to `tally`.
  void OpenFrame(bool opens_round, FrameResult& tally);
  float PowerOnArrival(DeviceRow row, std::optional<float> ran_choice_dbm, FrameResult& tally);
  void Transmit(DeviceRow row, float power_dbm, FrameResult& tally);
  // Limits a chosen power to what the radio and the battery allow, and returns it. With
  // Charge::kChoice it also deducts the energy.
  float LimitAndCharge(DeviceRow row, double wanted_dbm, FrameResult& tally);
  // Adds to `tally` the devices that have an agent or a limited battery, or are followed.
  // `outcome_of` maps a row to its Outcome.
  template <typename OutcomeOf>
  void CloseFrame(OutcomeOf outcome_of, FrameResult& tally) const {
    const auto list = [&](DeviceRow row) {
      tally.devices.push_back(
          {.device = roster_.ids()[row],
           .battery_j = battery_j(row),
           .outcome = outcome_of(row),
           .choice_applied = HasAgent(row) && agents_[agent_of_[row]].power_dbm});
      tally.empty_batteries += battery_j(row) == 0;
    };
    ForEachWithAgentOrBattery(list);
    for (const auto& [id, followers] : followers_) {
      // A report's new devices are in the roster, but not yet initialised, when it closes a frame.
      const std::optional<DeviceRow> row = roster_.Find(id);
      if (row && *row < size() && !HasAgentOrBattery(*row)) list(*row);
    }
  }

  // An NR cell grants a device many times in a frame, so it uses these two in place of
  // PowerOnArrival and Transmit. PowerForGrant is the highest power that the device can sustain for
  // a slot. New data may use only the chosen level's share of the battery, so that energy remains
  // for the levels chosen for later frames.
  float PowerForGrant(DeviceRow row, std::optional<float> ran_choice_dbm, bool is_new_data) const;
  void ChargeGrant(DeviceRow row, float power_dbm, double seconds, bool is_new_data,
                   FrameResult& tally);

 private:
  static constexpr uint32_t kNoAgent = UINT32_MAX;

  struct Agent {
    DeviceConfig config;
    DeviceRow row{};
    ChosenLevels choices;
    std::optional<float> power_dbm;  // In the open frame; absent if it chose none in time.
    double prepaid_j = 0;            // Energy deducted for that choice and not yet used by grants.
    double allowance_j = kInfinity;  // The unspent part of that choice's share of the battery.
  };

  const DeviceConfig& ConfigOf(DeviceRow row) const {
    return HasAgent(row) ? agents_[agent_of_[row]].config : config_.device_defaults;
  }

  template <typename Visit>
  void ForEachWithAgentOrBattery(Visit visit) const {
    if (config_.device_defaults.battery_j) {
      for (DeviceRow row{}; row < size(); ++row) visit(row);
    } else {
      for (const Agent& agent : agents_) visit(agent.row);
    }
  }

  // Agents may choose this far past the first unfinished frame, which bounds the memory of choices.
  FrameNumber choice_horizon() const { return 2 * config_.frames_per_round + 1; }

  Status CheckPlan(const PowerPlan& plan, FrameNumber first_unfinished_frame) const;
  Status RestoreDevice(const DeviceState& state, FrameNumber next_frame);
  Status RestoreBattery(const DeviceResult& result);
  void SetBattery(DeviceRow row, double balance_j);

  CellConfig config_;
  PowerGrid grid_;
  double default_power_dbm_ = 0;  // Of a device with no agent.
  Roster roster_;
  Ledger ledger_;

  std::vector<Agent> agents_;
  std::vector<uint32_t> agent_of_;  // By row: an index into agents_, or kNoAgent.
  absl::flat_hash_map<DeviceId, int> followers_;
};

}  // namespace noma
