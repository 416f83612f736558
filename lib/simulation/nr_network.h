// Simulates the devices and the receiver of an NR cell.
//
// Its input has the form of reports, but holds the true values: the packets that arrive, and each
// device's mean channel. From those and the scheduler's decisions it produces the reports that a
// base station would send. It also records each packet's fate: whether it was delivered or lost.
//
// A base station measures a channel when the device transmits. So a channel is reported with each
// arrival and each CRC result, and also whenever the input changes it.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "lib/nr/config.h"
#include "lib/nr/messages.h"
#include "lib/simulation/nr_radio.h"
#include "lib/simulation/nr_receiver.h"

namespace noma {

// In the input's `buffers`: from now on the device always has data.
inline constexpr uint32_t kFullBuffer = UINT32_MAX;

enum class Fate : uint8_t { kDelivered, kOverdue, kUndecoded };

struct PacketFate {
  DeviceId device = 0;
  SlotTime arrival;
  int64_t bytes = 0;
  Fate fate = Fate::kDelivered;
  int delay_slots = 0;  // If delivered: from its arrival to the slot of its last block.
};

// Counters of the transmissions.
struct AirTotals {
  int64_t uplink_slots = 0;
  double used_area = 0;  // In PRBs for a whole slot.
  int64_t groups = 0;
  int64_t grants = 0;
  int64_t first_transmissions = 0;
  int64_t first_transmission_failures = 0;
  double energy_j = 0;  // Radiated.

  AirTotals& operator+=(const AirTotals& other) {
    uplink_slots += other.uplink_slots;
    used_area += other.used_area;
    groups += other.groups;
    grants += other.grants;
    first_transmissions += other.first_transmissions;
    first_transmission_failures += other.first_transmission_failures;
    energy_j += other.energy_j;
    return *this;
  }
};

struct DeviceTotals {
  DeviceId device = 0;
  std::optional<float> snr_db;  // The input's latest.
  int64_t decoded_bytes = 0;
  bool has_full_buffer = false;
};

class NrNetwork {
 public:
  using OnFate = std::function<void(const PacketFate&)>;

  // With `replays_feedback` the input is a recording. It is passed on unchanged, including its CRC
  // results, and no receiver is simulated.
  NrNetwork(const NrSetup& setup, uint64_t seed, bool replays_feedback, OnFate on_fate);

  // Moves to the input's slot, which is later than the last, and makes its report.
  void Report(const NrReport& input, NrReport& report);

  // Takes the scheduler's decision for that report.
  void Accept(const NrDecision& decision);

  // Reports the level of every buffer that holds data, and its channel, in the next report. A cell
  // that has restarted needs that.
  void ReportAllBuffers() { reports_all_buffers_ = true; }

  // No packet, grant or CRC result is outstanding. Full buffers do not count.
  bool is_drained() const {
    return open_packets_ == 0 &&
           (has_full_buffers() || (granted_.empty() && pending_feedback_.empty()));
  }
  bool has_full_buffers() const { return !full_buffers_.empty(); }

  // Removes a device that has left, with its grants and CRC results. Its outstanding packets are
  // not passed to `on_fate`. Returns its totals, unless it was unknown.
  std::optional<DeviceTotals> Remove(DeviceId id);

  // Counts the outstanding packets as lost.
  void Finish();

  const AirTotals& totals() const { return totals_; }
  std::vector<DeviceTotals> DeviceTotalsInOrder() const;

 private:
  struct BufferedPacket {
    int64_t serial = 0;
    int64_t arrival = 0;
    SlotTime arrival_time;
    int64_t bytes = 0;
    int64_t unsent_bytes = 0;
    int64_t undecoded_bytes = 0;
    int64_t last_slot = 0;
    bool is_filler = false;  // Made for a full buffer.
  };

  struct SentBlock {
    std::optional<int64_t> slot;  // Of the transmission that has no CRC result yet.
    bool is_first_transmission = true;
    SoftBuffer soft;
    std::vector<std::pair<int64_t, int64_t>> parts;  // A packet's serial, and its bytes in here.
  };

  struct SimulatedDevice {
    DeviceTotals totals;
    DeviceSettings settings;
    std::vector<BufferedPacket> packets;  // Oldest first, until delivered or lost.
    std::vector<SentBlock> blocks;        // By HARQ process.
    int64_t last_measured_slot = -1;
    bool level_is_due = false;
    bool is_listed = false;  // In backlogged_.
  };

  struct PendingFeedback {
    int64_t due = 0;
    Feedback feedback;
  };

  uint32_t IndexOf(DeviceId id);
  int64_t DeadlineOf(const SimulatedDevice& device, const BufferedPacket& packet) const;
  int64_t BufferBytes(const SimulatedDevice& device) const;

  void ApplyInput(const NrReport& input);
  void AddPacket(uint32_t index, int64_t bytes);
  void MarkMeasured(uint32_t index);
  void TransmitUpTo(int64_t slot);
  void TransmitGroup(int64_t slot, SlotTime time, std::span<const NrGrant> group);
  SentBlock& BlockFor(uint32_t index, const NrGrant& grant, int64_t slot, Random& random);
  void ApplyCrcResult(SimulatedDevice& device, int64_t slot, bool decoded);
  void ApplyRecordedFeedback(const Feedback& feedback);
  void ExpirePackets(SimulatedDevice& device, int64_t overdue_at);
  void Emit(const SimulatedDevice& device, const BufferedPacket& packet, Fate fate);
  void WriteReport(const NrReport& input, NrReport& report);

  const CellConfig cell_;
  const TddPattern pattern_{cell_};
  const RadioConfig radio_;
  const Fading fading_;
  const Random random_;
  const bool replays_feedback_;
  const OnFate on_fate_;

  std::optional<SlotTime> time_;
  int64_t now_ = 0;  // Slots since the first input.
  std::vector<SimulatedDevice> devices_;
  absl::flat_hash_map<DeviceId, uint32_t> index_of_;
  std::vector<uint32_t> backlogged_;  // The devices that may have packets.
  std::vector<uint32_t> measured_;    // In this slot.
  std::vector<uint32_t> full_buffers_;
  bool reports_all_buffers_ = false;
  int64_t next_serial_ = 0;
  int64_t open_packets_ = 0;

  std::deque<std::pair<int64_t, NrDecision>> granted_;  // By slot.
  std::deque<PendingFeedback> pending_feedback_;
  AirTotals totals_;
};

}  // namespace noma
