#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "lib/base/check.h"
#include "lib/cell/columns.h"
#include "lib/cell/messages.h"
#include "lib/radio/units.h"

namespace noma {

// Each device's packet in the open frame, as the columns that a policy reads. See Contenders.
struct PacketTable {
  static constexpr int32_t kNotGranted = -1;

  std::vector<uint32_t> bits;  // 0 for no packet; the columns from min_sinr_db on are then stale.
  std::vector<float> needed_snr_db;
  std::vector<float> min_sinr_db;
  std::vector<float> power_dbm;
  std::vector<int32_t> deadline_slot;
  std::vector<int32_t> granted_slot;
  std::vector<uint8_t> failures;

  void Grow(uint32_t devices) {
    bits.resize(devices, 0);
    needed_snr_db.resize(devices, kInfinity);
    min_sinr_db.resize(devices);
    power_dbm.resize(devices);
    deadline_slot.resize(devices);
    granted_slot.resize(devices);
    failures.resize(devices);
  }

  void Remove(const RowMask& is_removed) {
    EraseRows(is_removed, bits);
    EraseRows(is_removed, failures);
    for (auto* column : {&needed_snr_db, &min_sinr_db, &power_dbm}) EraseRows(is_removed, *column);
    for (auto* column : {&deadline_slot, &granted_slot}) EraseRows(is_removed, *column);
  }

  void Clear() {
    std::fill(bits.begin(), bits.end(), 0);
    std::fill(failures.begin(), failures.end(), 0);
    std::fill(needed_snr_db.begin(), needed_snr_db.end(), kInfinity);
  }

  // Marks the packet as waiting, so that policies can grant it, unless its power is kSilentDbm.
  void MarkWaiting(DeviceRow row, double reference_power_dbm) {
    NOMA_DCHECK(bits[row] > 0);
    needed_snr_db[row] =
        static_cast<float>(min_sinr_db[row] - (power_dbm[row] - reference_power_dbm));
    granted_slot[row] = kNotGranted;
  }

  void MarkGranted(DeviceRow row, int slot) {
    NOMA_DCHECK(bits[row] > 0 && slot < deadline_slot[row]);
    needed_snr_db[row] = kInfinity;
    granted_slot[row] = slot;
  }

  // Hides from policies the packets whose deadline is at or before `slot`.
  void Expire(int slot) {
    for (size_t row = 0; row < bits.size(); ++row) {
      const float needed = needed_snr_db[row];
      needed_snr_db[row] = deadline_slot[row] <= slot ? kInfinity : needed;
    }
  }

  Outcome OutcomeOf(DeviceRow row) const {
    if (bits[row] == 0) return Outcome::kNoPacket;
    return granted_slot[row] == kNotGranted ? Outcome::kExpired : Outcome::kServed;
  }
};

}  // namespace noma
