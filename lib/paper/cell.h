// The scheduler of the paper's cell: frames, packets, power choices and batteries.
//
// A frame opens with its first report. It closes after its last slot, after a report that says so,
// or when a later frame is reported. Every call either succeeds or changes nothing. The same class
// runs in the server and in the simulator. Not thread-safe.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "lib/base/check.h"
#include "lib/cell/config.h"
#include "lib/cell/devices.h"
#include "lib/cell/messages.h"
#include "lib/paper/channel_table.h"
#include "lib/paper/frame_diagnosis.h"
#include "lib/paper/packet_table.h"
#include "lib/paper/policy.h"

namespace noma {

// The state from which a cell can be restored between two frames.
struct CellState {
  CellConfig config;
  std::vector<DeviceState> devices;
  std::optional<FrameResult> last_result;  // Its `devices` hold the battery levels.
  // The report that closed last_result's frame, and its decision. A client may send that report
  // again after a restart, and must get the same decision.
  std::optional<SlotTime> last_report;
  Decision last_decision;
  ResumePoint resume;
};

// The most transmissions of one packet. After two failures (one, if max_group is 1) a packet is
// deprioritised: it gets only the resource blocks that no other packet could use.
inline constexpr int kMaxTransmissionsOfPacket = 4;

class Cell {
 public:
  static StatusOr<Cell> Create(const CellConfig& config, const CellLimits& limits = {});
  static StatusOr<Cell> Restore(const CellState& state, const CellLimits& limits = {});

  // Takes effect when the next frame opens. The length of a round cannot change.
  Status Update(const CellConfig& config);

  // Marks the devices as having an agent. They use `config` from now on, whatever the cell's
  // defaults.
  Status Register(std::span<const DeviceId> ids, const DeviceConfig& config);

  // Removes the devices and their packets immediately. Returns how many of them the cell had.
  int Remove(std::span<const DeviceId> ids);

  // Returns how many of the plan's frames had already begun; their levels are ignored.
  StatusOr<int> Choose(const PowerPlan& plan);

  // Decides one slot; the three functions below give the result. It allocates only while its
  // buffers are still growing.
  Status Schedule(const SlotReport& report);
  const Decision& decision() const { return decision_; }
  bool was_repeat() const { return was_repeat_; }
  std::span<const FrameResult> closed_frames() const { return {closed_.data(), closed_count_}; }

  const CellConfig& config() const { return config_; }
  const CellConfig& next_config() const { return next_config_ ? *next_config_ : config_; }
  bool has_pending_config() const { return next_config_.has_value(); }
  const Devices& devices() const { return devices_; }
  const std::optional<SlotTime>& last_report() const { return last_report_; }
  bool frame_is_open() const { return frame_is_open_; }

  // The first frame with no result yet, and the first that has not begun.
  FrameNumber first_unfinished_frame() const { return next_frame() - (frame_is_open_ ? 1 : 0); }
  FrameNumber next_frame() const { return std::max(next_frame_, resume_.first_unfinished_frame); }
  ResumePoint resume_point() const {
    return {first_unfinished_frame(), std::max(next_frame(), resume_.first_unopened_frame)};
  }

  // Returns the last report with each power replaced by the one used, after agents' choices and the
  // limits of radios and batteries. Replaying such reports in a cell without agents or limits gives
  // the same decisions.
  SlotReport WithPowersUsed(SlotReport last_report) const;

  // Enables statistics for each device. counts() and StoryOf need it to be called before the first
  // report.
  void KeepStories();
  const CountTable& counts() const {
    NOMA_DCHECK(diagnosis_ != nullptr);
    return diagnosis_->counts();
  }
  DeviceStory StoryOf(DeviceRow row) const;

  // See Devices.
  bool Follow(DeviceId id) { return devices_.Follow(id); }
  void Unfollow(DeviceId id) { devices_.Unfollow(id); }

  // Lets a benchmark or a test watch or replace the policy, until the next Update takes effect.
  void SetPolicy(std::unique_ptr<Policy> policy) { policy_ = std::move(policy); }

 private:
  Cell(const CellConfig& config, const CellLimits& limits);

  void Configure(const CellConfig& config);
  bool IsUpdateDue(FrameNumber frame) const {
    return next_config_ && frame >= resume_.first_unopened_frame;
  }
  void StartPolicy();
  void GrowColumns();
  Status CheckAndResolveRows(const SlotReport& report, bool opens_frame);
  Status ResolveRows(const SlotReport& report, bool opens_frame);

  void OpenFrame(FrameNumber frame);
  void ApplyFeedback(const Feedback& feedback);
  void AddPackets(std::span<const Packet> packets);
  void Decide(SlotTime report_time);
  void ChooseGroup(const Contenders& contenders);
  void GrantGroup(const Contenders& contenders);
  void CloseFrame();

  CellLimits limits_;
  CellConfig config_;
  std::optional<CellConfig> next_config_;
  std::unique_ptr<Policy> policy_;

  Devices devices_;
  ChannelTable channels_;
  PacketTable packets_;
  std::unique_ptr<FrameDiagnosis> diagnosis_;  // Null unless stories are kept.

  std::optional<SlotTime> last_report_;
  ResumePoint resume_;          // As restored.
  FrameNumber next_frame_ = 0;  // After the last one opened.
  bool frame_is_open_ = false;
  FrameResult tally_;  // Of the open frame.
  bool has_deprioritized_packets_ = false;

  Decision decision_;
  bool was_repeat_ = false;
  std::array<FrameResult, 2> closed_;  // A report can close the frame before its own, and its own.
  size_t closed_count_ = 0;

  // Scratch space, reused to avoid allocation.
  std::vector<DeviceId> arrival_ids_;
  std::vector<DeviceRow> arrival_rows_;
  std::vector<float> arrival_sinrs_db_;

  std::vector<std::pair<DeviceRow, float>> hidden_packets_;  // A row, and its needed_snr_db.
  Group group_;
};

}  // namespace noma
