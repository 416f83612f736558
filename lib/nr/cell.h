// A 5G NR base station's uplink scheduler: queues, HARQ, link adaptation, choices and batteries.
// docs/nr.md has the model.
//
// A frame opens with its first report. It closes after its last slot, after a report that says so,
// or when a later frame is reported. Every call either succeeds or changes nothing. The same class
// runs in the server and in the simulator. Not thread-safe.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "lib/base/check.h"
#include "lib/cell/devices.h"
#include "lib/nr/frame_accounts.h"
#include "lib/nr/harq_feedback.h"
#include "lib/nr/slot_planner.h"

namespace noma {

// The state from which an NR cell can be restored between two frames. It excludes queues and HARQ
// processes.
struct NrCellState {
  CellConfig config;
  std::vector<DeviceState> devices;
  std::vector<NrDeviceState> nr_devices;   // In the same order.
  std::optional<FrameResult> last_result;  // Its `devices` hold the battery levels.
  // The report that closed last_result's frame, and its decision. A client may send that report
  // again after a restart, and must get the same decision.
  std::optional<SlotTime> last_report;
  NrDecision last_decision;
  std::optional<LinkEstimate> link;
  ResumePoint resume;
};

class NrCell {
 public:
  // `config.nr` must be present. The fields that the carrier sets need not be filled in.
  static StatusOr<std::unique_ptr<NrCell>> Create(const CellConfig& config,
                                                  const CellLimits& limits = {});
  static StatusOr<std::unique_ptr<NrCell>> Restore(const NrCellState& state,
                                                   const CellLimits& limits = {});
  NrCell(const NrCell&) = delete;
  NrCell& operator=(const NrCell&) = delete;

  // Takes effect when the next frame opens.
  Status Update(const CellConfig& config);

  // Marks the devices as having an agent. They use `config` from now on, whatever the cell's
  // defaults.
  Status Register(std::span<const DeviceId> ids, const DeviceConfig& config);

  // Takes effect at once. Adds the devices that are new.
  Status UpdateDevices(std::span<const DeviceUpdate> updates);

  // Removes the devices immediately, and returns how many of them the cell had. Their packets count
  // as lost.
  int Remove(std::span<const DeviceId> ids);

  // Returns how many of the plan's frames had already begun; their levels are ignored.
  StatusOr<int> Choose(const PowerPlan& plan);

  // Decides one slot; the functions below give the result.
  Status Schedule(const NrReport& report);
  const NrDecision& decision() const { return decision_; }
  bool was_repeat() const { return was_repeat_; }
  bool was_uplink() const { return was_uplink_; }
  std::span<const FrameResult> closed_frames() const { return frames_.closed(); }
  // The delay of each packet whose delivery the report confirmed.
  std::span<const int> delay_slots() const { return delay_slots_; }
  // The devices with data waiting or in a HARQ process.
  int waiting_devices() const { return table_.uplink_count(); }

  const CellConfig& config() const { return config_; }
  const CellConfig& next_config() const { return next_config_ ? *next_config_ : config_; }
  bool has_pending_config() const { return next_config_.has_value(); }
  const Devices& devices() const { return devices_; }
  const NrDeviceState& StateOf(DeviceRow row) const { return table_[row].state; }
  LinkEstimate link_estimate() const { return link_.estimate(); }
  const std::optional<SlotTime>& last_report() const { return last_report_; }

  // The first frame with no result yet, and the first of which no slot has been decided.
  FrameNumber first_unfinished_frame() const { return frames_.first_unfinished_frame(); }
  FrameNumber next_frame() const { return frames_.first_undecided_frame(); }
  ResumePoint resume_point() const { return frames_.resume_point(); }

  // Whether the device's SNR or its learned offset has changed since the last call for it.
  bool TakeUnsavedLink(DeviceRow row) { return std::exchange(table_[row].has_unsaved_link, false); }

  // The devices whose power was recomputed for the last report, with the power available to each. A
  // cell without agents or batteries makes the same decisions if it is given these powers.
  std::span<const DevicePower> powers_used() const { return planner_.candidates().powers_used(); }

  // The devices whose first SNR was in the last report.
  std::span<const DeviceRow> rows_with_first_snr() const { return rows_with_first_snr_; }

  // For each grant of an uplink slot's decision: its expected received power relative to the noise,
  // linear.
  std::span<const float> received_snrs() const { return planner_.received_snrs(); }

  // Enables statistics for each device. counts() and StoryOf need it to be called before the first
  // report.
  void KeepStories() { counts_.emplace().Grow(table_.size()); }
  const CountTable& counts() const {
    NOMA_DCHECK(counts_.has_value());
    return *counts_;
  }
  DeviceStory StoryOf(DeviceRow row) const;

  // See Devices.
  bool Follow(DeviceId id) { return devices_.Follow(id); }
  void Unfollow(DeviceId id) { devices_.Unfollow(id); }

  // Replaces the policy, until an Update takes effect.
  void SetPolicy(std::unique_ptr<NrPolicy> policy) { planner_.SetPolicy(std::move(policy)); }

 private:
  NrCell(const CellConfig& config, const CellLimits& limits);

  void Configure(const CellConfig& config);
  Status CheckAndResolveRows(const NrReport& report, const CellConfig& config);
  Status ResolveRows(const NrReport& report);
  Status ResolveUpdatedRows(std::span<const DeviceUpdate> updates);
  void InitNewDevices();

  void ApplyUpdates(std::span<const DeviceUpdate> updates);
  void ApplyChannels(const SnrColumns& channels);
  void ApplyTraffic(const NrReport& report);
  Uplink& StartUplink(DeviceRow row, DeviceId device);
  void SetDelayBudget(Uplink& uplink) const;
  void UpdateQueues();
  void CountFinished(Uplink& uplink, const FinishedPacket& packet);
  void FlushCounts();
  void Decide(SlotTime report_time);

  CellLimits limits_;
  CellConfig config_;
  std::optional<CellConfig> next_config_;

  Devices devices_;
  NrDeviceTable table_;
  LinkModel link_;
  FrameAccounts frames_{devices_, table_};
  HarqFeedback feedback_{devices_.roster(), table_, link_, frames_};
  SlotPlanner planner_;
  std::optional<CountTable> counts_;  // If stories are kept.

  // The slot of the last report. Frame numbers can be too large to convert to slots, so this
  // advances by the gap between reports, at most kLongAgoSlots at a time.
  AbsoluteSlot now_{};
  AbsoluteSlot last_decided_slot_{};
  std::optional<SlotTime> last_report_;

  NrDecision decision_;
  bool was_repeat_ = false;
  bool was_uplink_ = false;
  std::vector<DeviceRow> rows_with_first_snr_;
  std::vector<int> delay_slots_;

  // The rows of the report's columns. Reused to avoid allocation.
  std::vector<DeviceId> updated_ids_;
  std::vector<DeviceRow> updated_rows_;
  std::vector<DeviceRow> channel_rows_;
  std::vector<DeviceRow> arrival_rows_;
  std::vector<DeviceRow> buffer_rows_;
  std::vector<UplinkIndex> changed_queues_;
  std::vector<FinishedPacket> finished_;

  // Most devices' counts are not in the cache, so the updates of one report are collected,
  // prefetched and then applied.
  struct PendingCount {
    DeviceRow row{};
    int packets = 0;
    int delay_slots = 0;
    RecentGrants grants;
    Loss loss;
  };
  std::vector<PendingCount> pending_counts_;
};

}  // namespace noma
