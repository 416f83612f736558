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

// One device, for storage.
struct DeviceState {
  DeviceId id = 0;
  std::optional<DeviceConfig> registration;  // Present if it has an agent.
  ChosenLevels choices;
};

// Each costs a look-up and a stored row in every frame.
inline constexpr size_t kMaxFollowedDevices = 10'000;

// The devices of a cell, and everything about their power: who chooses it, what was chosen, what
// the radio and the battery allow, and who pays when.
class Devices {
 public:
  explicit Devices(int max_devices) : roster_(max_devices) {}

  Roster& roster() { return roster_; }
  const Roster& roster() const { return roster_; }
  uint32_t size() const { return static_cast<uint32_t>(agent_of_.size()); }
  int agent_count() const { return static_cast<int>(agents_.size()); }
  bool HasAgent(uint32_t row) const { return agent_of_[row] != kNoAgent; }
  // It has an agent or a limited battery, so its power can change with the frame.
  bool IsAccounted(uint32_t row) const {
    return config_.device_defaults.battery_j || (!agents_.empty() && HasAgent(row));
  }
  double battery_j(uint32_t row) const { return ledger_.battery_j(row); }
  DeviceState StateOf(uint32_t row) const;

  // The part of a story that both kinds of cell share.
  DeviceStory StoryOf(uint32_t row, const CountTable& counts) const;

  // Whether the channel, the chosen power or the battery is why `bits` had less power than they
  // needed. It is the battery if that can keep up no more than `battery_limit_dbm` for a slot.
  Loss Blame(uint32_t row, float power_dbm, float needed_dbm, uint32_t bits,
             float battery_limit_dbm) const;

  // Frame results also list a followed device, while it is known. Follow returns false, and needs
  // no Unfollow, if they list it in any case or kMaxFollowedDevices are followed.
  bool Follow(DeviceId id);
  void Unfollow(DeviceId id);

  // Devices with an agent that has not chosen for `frame`.
  int CountUndecided(FrameNumber frame) const;

  void Configure(const CellConfig& config);

  // Gives the devices just enrolled in the roster the cell's defaults.
  void AdoptNewcomers();

  Status Register(std::span<const DeviceId> ids, const DeviceConfig& config);

  void Remove(const RowMask& is_leaving);

  // Takes the plan's levels from `next_frame` on, and returns how many of its frames were earlier.
  StatusOr<int> Choose(const PowerPlan& plan, FrameNumber first_unfinished_frame,
                       FrameNumber next_frame);

  // `last_result` holds the batteries.
  Status Restore(std::span<const DeviceState> states, const std::optional<FrameResult>& last_result,
                 FrameNumber next_frame, const CellLimits& limits);

  void Prefetch(uint32_t row) const {
    __builtin_prefetch(&agent_of_[row]);
    ledger_.Prefetch(row);
  }

  // The steps of a frame. Each adds what it spends and counts to `tally`.
  void OpenFrame(bool opens_round, FrameResult& tally);
  float PowerOnArrival(uint32_t row, std::optional<float> ran_choice_dbm, FrameResult& tally);
  void Transmit(uint32_t row, float power_dbm, FrameResult& tally);
  // Cuts a choice to what the radio and the battery allow, and charges it if choices are charged.
  float Commit(uint32_t row, double wanted_dbm, FrameResult& tally);
  // Lists the devices with an agent or a limited battery, and those followed. `outcome_of` maps a
  // row to its Outcome.
  template <typename OutcomeOf>
  void CloseFrame(OutcomeOf outcome_of, FrameResult& tally) const {
    const auto list = [&](uint32_t row) {
      tally.devices.push_back(
          {.device = roster_.ids()[row],
           .battery_j = battery_j(row),
           .outcome = outcome_of(row),
           .choice_applied = HasAgent(row) && agents_[agent_of_[row]].power_dbm});
      tally.empty_batteries += battery_j(row) == 0;
    };
    ForEachAccountedRow(list);
    for (const auto& [id, followers] : followers_) {
      // A report's newcomers are enrolled before the frame that it closes has ended.
      const std::optional<uint32_t> row = roster_.Find(id);
      if (row && *row < size() && !IsAccounted(*row)) list(*row);
    }
  }

  // An NR cell grants a device many times in a frame, so it uses these two in place of
  // PowerOnArrival and Transmit. The first is the power that the device can keep up for a slot.
  // New data may use only the level's share of the battery, or it would spend later frames' levels.
  float PowerForGrant(uint32_t row, std::optional<float> ran_choice_dbm, bool is_new_data) const;
  void ChargeGrant(uint32_t row, float power_dbm, double seconds, bool is_new_data,
                   FrameResult& tally);

 private:
  static constexpr uint32_t kNoAgent = UINT32_MAX;

  struct Agent {
    DeviceConfig config;
    uint32_t row = 0;
    ChosenLevels choices;
    std::optional<float> power_dbm;  // In the open frame; absent if it chose none in time.
    double prepaid_j = 0;            // What that choice was charged, and no grant has used yet.
    double allowance_j = kInfinity;  // What is left of that choice's share of the battery.
  };

  const DeviceConfig& ConfigOf(uint32_t row) const {
    return HasAgent(row) ? agents_[agent_of_[row]].config : config_.device_defaults;
  }

  template <typename Visit>
  void ForEachAccountedRow(Visit visit) const {
    if (config_.device_defaults.battery_j) {
      for (uint32_t row = 0; row < size(); ++row) visit(row);
    } else {
      for (const Agent& agent : agents_) visit(agent.row);
    }
  }

  // Agents may choose this far past the first unfinished frame, which bounds the memory of choices.
  FrameNumber choice_horizon() const { return 2 * config_.frames_per_round + 1; }

  Status CheckPlan(const PowerPlan& plan, FrameNumber first_unfinished_frame) const;
  Status RestoreDevice(const DeviceState& state, FrameNumber next_frame);
  Status RestoreBattery(const DeviceResult& result);
  void FitBattery(uint32_t row, double balance_j);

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
