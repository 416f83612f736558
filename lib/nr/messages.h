// An NR cell's reports and decisions. proto/noma/v1/nr.proto describes each field.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "lib/cell/messages.h"

namespace noma {

// The largest packet or buffer level.
inline constexpr uint32_t kMaxReportedBytes = 1 << 30;
// The most arrivals in one report, and the most CRC results.
inline constexpr int kMaxReportEntries = 200'000;

struct ByteColumns {
  std::vector<DeviceId> devices;
  std::vector<uint32_t> bytes;

  void Add(DeviceId device, uint32_t size_bytes) {
    devices.push_back(device);
    bytes.push_back(size_bytes);
  }
  bool operator==(const ByteColumns&) const = default;
};

struct SnrColumns {
  std::vector<DeviceId> devices;
  std::vector<float> snr_db;  // On one PRB, with all of the reference power in it.

  void Add(DeviceId device, float device_snr_db) {
    devices.push_back(device);
    snr_db.push_back(device_snr_db);
  }
  bool operator==(const SnrColumns&) const = default;
};

// What the RAN or an operator can set for one device. An absent field uses the cell's default.
struct DeviceSettings {
  std::optional<int> delay_budget_slots;
  std::optional<float> weight;
  std::optional<float> power_dbm;  // The choice of a device with no agent; may be kSilentDbm.

  bool operator==(const DeviceSettings&) const = default;
};

struct DeviceUpdate {
  DeviceId device = 0;
  DeviceSettings settings;  // An absent field is left unchanged, unless `reset` is set.
  bool reset = false;

  void ApplyTo(DeviceSettings& present) const {
    if (reset) present = {};
    if (settings.delay_budget_slots) present.delay_budget_slots = settings.delay_budget_slots;
    if (settings.weight) present.weight = settings.weight;
    if (settings.power_dbm) present.power_dbm = settings.power_dbm;
  }
  bool operator==(const DeviceUpdate&) const = default;
};

struct NrReport {
  SlotTime time;
  ByteColumns arrivals;
  ByteColumns buffers;
  SnrColumns channels;
  std::vector<Feedback> feedback;
  std::vector<DeviceUpdate> updates;
  bool ends_frame = false;  // Implied in a frame's last slot.

  // Empties the report, and keeps its memory.
  void Reset(SlotTime new_time) {
    time = new_time;
    arrivals.devices.clear();
    arrivals.bytes.clear();
    buffers.devices.clear();
    buffers.bytes.clear();
    channels.devices.clear();
    channels.snr_db.clear();
    feedback.clear();
    updates.clear();
    ends_frame = false;
  }
  bool operator==(const NrReport&) const = default;
};

// The PRBs and symbols of one group.
struct NrResource {
  int first_prb = 0;
  int prb_count = 0;
  int first_symbol = 0;
  int symbol_count = 0;

  bool operator==(const NrResource&) const = default;
};

struct NrGrant {
  NrResource resource;
  int decode_order = 0;  // 0 starts a group.
  DeviceId device = 0;
  int mcs = 0;
  int tbs_bits = 0;
  float power_dbm = 0;
  int dmrs_port = 0;
  int harq_id = 0;
  int transmission = 0;  // 0 for new data.
  float sinr_db = 0;

  bool operator==(const NrGrant&) const = default;
};

struct NrDecision {
  SlotTime time;                // The report's, plus the grant lead.
  std::vector<NrGrant> grants;  // By group, then in decoding order.

  bool operator==(const NrDecision&) const = default;
};

// Calls `visit` with the span of each group in `rows`, which may be of any type with a
// decode_order.
template <typename Row, typename Visit>
void ForEachGroup(const std::vector<Row>& rows, Visit visit) {
  for (size_t first = 0, end = 1; first < rows.size(); first = end++) {
    while (end < rows.size() && rows[end].decode_order > 0) ++end;
    visit(std::span(rows).subspan(first, end - first));
  }
}

}  // namespace noma
