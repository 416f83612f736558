// Statistics for each device: what it delivered, what it lost and why. A device's statistics are
// called its story. proto/noma/v1/diagnosis.proto describes the reasons and the fields.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "lib/base/check.h"
#include "lib/cell/columns.h"
#include "lib/cell/config.h"
#include "lib/cell/messages.h"
#include "lib/radio/units.h"

namespace noma {

enum class LossReason : uint8_t {
  kNone,
  kNoChannelReport,
  kWeakChannel,
  kLowPower,
  kEmptyBattery,
  kDecodeFailures,
  kNoFeedback,
  kShortDeadline,
  kCrowdedOut,
  kRemoved,
};

inline constexpr std::array<std::string_view, 10> kLossReasonNames = {
    "none",        "no_channel_report", "weak_channel",
    "low_power",   "empty_battery",     "decode_failures",
    "no_feedback", "short_deadline",    "crowded_out",
    "removed"};

template <typename Count>
using ByLossReason = std::array<Count, kLossReasonNames.size()>;

// How far a device's SNR was below what a lost packet needed.
struct Shortfall {
  float power_dbm = kSilentDbm;  // Its power, or full power if it was silent on a weak channel.
  float snr_db = 0;              // The SNR missing at that power; infinite for kSilentDbm.
  uint32_t bits = 0;             // What it had to send.
};

struct Loss {
  LossReason reason = LossReason::kNone;
  std::optional<Shortfall> shortfall;
  float power_dbm = kSilentDbm;  // The power available to it. Set along with `shortfall`.
};

// A set of frame numbers, limited to the 16 frames that end with the last one added.
class RecentFrames {
 public:
  static constexpr int kFrames = 16;

  void Add(FrameNumber frame) {
    const auto later = static_cast<uint16_t>(frame - last_);
    bits_ = (later < kFrames ? bits_ << later : 0) | 1;
    last_ = static_cast<uint16_t>(frame);
  }

  // Returns whether it was there.
  bool Erase(FrameNumber frame) {
    const auto age = static_cast<uint16_t>(last_ - frame);
    if (age >= kFrames || (bits_ >> age & 1) == 0) return false;
    bits_ ^= 1 << age;
    return true;
  }

 private:
  uint16_t last_ = 0;  // The low bits of the last frame added.
  uint16_t bits_ = 0;
};

// A device's recent transmissions.
struct RecentGrants {
  static constexpr int8_t kNoMcs = -1;

  float power_dbm = kSilentDbm;  // Of the last one.
  int8_t mcs = kNoMcs;
  // Both are halved when `transmissions` would overflow.
  uint8_t transmissions = 0;
  uint8_t failures = 0;

  void AddResults(int added_transmissions, int added_failures) {
    const int sum = transmissions + added_transmissions;
    const int shift = sum > UINT8_MAX ? 1 : 0;
    transmissions = sum >> shift;
    failures = (failures + added_failures) >> shift;
  }

  void Add(const RecentGrants& later) {
    AddResults(later.transmissions, later.failures);
    if (later.mcs == kNoMcs) return;
    power_dbm = later.power_dbm;
    mcs = later.mcs;
  }
};

// The counts of one device, in one cache line.
struct alignas(64) DeviceCounts {
  uint64_t delivered = 0;
  uint64_t lost = 0;
  float mean_delay_slots = 0;
  int32_t max_delay_slots = 0;
  RecentGrants grants;
  Shortfall shortfall;                         // At the last loss for the main reason.
  RecentFrames served_frames;                  // In the paper's cell.
  ByLossReason<uint8_t> recent_losses{};       // All are halved when one would overflow.
  LossReason main_reason = LossReason::kNone;  // The most frequent in recent_losses.

  void AddDelivery(int delay_slots, int packets = 1) {
    NOMA_DCHECK(packets > 0);
    delivered += packets;
    const auto averaged = static_cast<int>(std::min<uint64_t>(delivered, UINT8_MAX));
    mean_delay_slots +=
        (static_cast<float>(delay_slots) - mean_delay_slots) / static_cast<float>(averaged);
    max_delay_slots = std::max(max_delay_slots, delay_slots);
  }
};
static_assert(sizeof(DeviceCounts) == 64);

struct LastSnr {
  float snr_db = 0;
  std::optional<int64_t> age_slots;  // Absent if the SNR dates from before a restart.
};

// Everything that a cell reports about one device.
struct DeviceStory {
  DeviceCounts counts;
  DeviceId device = 0;
  uint64_t offered = 0;  // Delivered, lost or waiting.
  std::optional<LastSnr> snr;
  double battery_j = kInfinity;
  DeviceConfig config;
  std::optional<int> delay_budget_slots;  // In an NR cell.
  bool has_agent = false;
};

// The counts of a cell's devices, by row. A device that has had no packet takes 4 bytes.
class CountTable {
 public:
  CountTable() { blocks_.push_back(std::make_unique<Block>()); }

  void Grow(uint32_t devices) { entry_of_.resize(devices, kNoEntry); }
  void Remove(const RowMask& is_removed);

  const DeviceCounts& operator[](DeviceRow row) const { return At(entry_of_[row]); }

  DeviceCounts& Edit(DeviceRow row) {
    if (entry_of_[row] == kNoEntry) [[unlikely]] {
      AddEntry(row);
    }
    return At(entry_of_[row]);
  }

  void Prefetch(DeviceRow row) const { __builtin_prefetch(&(*this)[row]); }

  void AddLoss(DeviceRow row, const Loss& loss, int64_t packets = 1) {
    NOMA_DCHECK(loss.reason != LossReason::kNone);
    DeviceCounts& counts = Edit(row);
    counts.lost += packets;
    const auto reason = static_cast<size_t>(loss.reason);
    if (counts.recent_losses[reason] == UINT8_MAX) {
      for (uint8_t& count : counts.recent_losses) count /= 2;
    }
    ++counts.recent_losses[reason];
    const bool is_main = counts.recent_losses[reason] >
                         counts.recent_losses[static_cast<size_t>(counts.main_reason)];
    counts.main_reason = is_main ? loss.reason : counts.main_reason;
    if (loss.shortfall) {
      counts.grants.power_dbm = loss.power_dbm;
      if (loss.reason == counts.main_reason) counts.shortfall = *loss.shortfall;
    }
    cell_losses_[reason] += packets;
    last_losing_row_ = row;
  }

  const ByLossReason<uint64_t>& cell_losses() const { return cell_losses_; }
  // The device with the latest loss. Absent after a removal, which changes the rows.
  std::optional<DeviceRow> last_losing_row() const { return last_losing_row_; }

 private:
  // A zeroed entry, shared by all devices that have had no packet.
  static constexpr uint32_t kNoEntry = 0;

  // Entries are allocated in blocks, so that growth never copies them while a slot is decided.
  static constexpr uint32_t kEntriesPerBlock = 64;
  using Block = std::array<DeviceCounts, kEntriesPerBlock>;

  DeviceCounts& At(uint32_t entry) const {
    return (*blocks_[entry / kEntriesPerBlock])[entry % kEntriesPerBlock];
  }
  void AddEntry(DeviceRow row);

  std::vector<uint32_t> entry_of_;
  std::vector<std::unique_ptr<Block>> blocks_;
  uint32_t next_entry_ = kNoEntry + 1;
  std::vector<uint32_t> free_entries_;
  ByLossReason<uint64_t> cell_losses_{};
  std::optional<DeviceRow> last_losing_row_;
};

}  // namespace noma
