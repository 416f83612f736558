// One base station's state machine: frames, packets, choices and batteries.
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

#include "lib/cell/config.h"
#include "lib/cell/devices.h"
#include "lib/cell/messages.h"
#include "lib/paper/channel_table.h"
#include "lib/paper/frame_diagnosis.h"
#include "lib/paper/packet_table.h"
#include "lib/paper/policy.h"

namespace noma {

// What a cell needs to carry on between two frames.
struct CellState {
  CellConfig config;
  std::vector<DeviceState> devices;
  std::optional<FrameResult> last_result;  // Its `devices` are the ledger.
  // The report that closed last_result's frame and its answer, so that it may still be repeated.
  std::optional<SlotTime> last_report;
  Decision last_decision;
  ResumePoint resume;
};

// A packet is sent at most this often. From its second failure on, or from its first in a cell with
// groups of 1, it gets only the blocks that no other packet could use.
inline constexpr int kMaxTransmissionsOfPacket = 4;

class Cell {
 public:
  static StatusOr<Cell> Create(const CellConfig& config, const CellLimits& limits = {});
  static StatusOr<Cell> Restore(const CellState& state, const CellLimits& limits = {});

  // Takes effect when the next frame opens. The length of a round cannot change.
  Status Update(const CellConfig& config);

  // Gives the devices an agent, and this configuration for good.
  Status Register(std::span<const DeviceId> ids, const DeviceConfig& config);

  // Forgets the devices at once, with their packets, and returns how many it knew.
  int Remove(std::span<const DeviceId> ids);

  // Returns how many of the plan's frames had already begun; their levels are ignored.
  StatusOr<int> Choose(const PowerPlan& plan);

  // Decides one slot; read the answer from the three functions below. Allocates nothing once warm.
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

  // The last report, with the powers that agents, radios and batteries led to written in. A cell
  // that has none of those decides alike when given such reports.
  SlotReport WithPowersUsed(SlotReport last_report) const;

  // Starts to count how each device fares. Call it before the first report, if you want the next
  // two.
  void KeepStories();
  const CountTable& counts() const { return diagnosis_->counts(); }
  DeviceStory StoryOf(uint32_t row) const;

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
  Status Admit(const SlotReport& report, bool opens_frame);
  Status ResolveRows(const SlotReport& report, bool opens_frame);

  void OpenFrame(FrameNumber frame);
  void TakeFeedback(const Feedback& feedback);
  void TakePackets(std::span<const Packet> packets);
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
  bool has_yielding_packets_ = false;

  Decision decision_;
  bool was_repeat_ = false;
  std::array<FrameResult, 2> closed_;  // A report can close the frame before its own, and its own.
  size_t closed_count_ = 0;

  // Kept between slots for their capacity.
  std::vector<DeviceId> arrival_ids_;
  std::vector<uint32_t> arrival_rows_;
  std::vector<float> arrival_sinrs_db_;

  std::vector<std::pair<uint32_t, float>> held_back_;  // A row, and its needed_snr_db.
  Group group_;
};

}  // namespace noma
