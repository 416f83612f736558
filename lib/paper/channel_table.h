#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/cell/messages.h"
#include "lib/cell/roster.h"
#include "lib/cell/story.h"

namespace noma {

// The latest SNR of each device on each resource block, for as long as a report may be held.
class ChannelTable {
 public:
  // Forgets every report.
  void Reset(int resource_blocks, int hold_slots);

  // Finds the rows of the devices in `reports`, and adds new ones to the roster. Call ForgetRows
  // after a failure, or if the roster is truncated.
  Status ResolveRows(std::span<const ChannelReport> reports, Roster& roster);
  void ForgetRows() { lists_.clear(); }

  void Remove(const RowMask& is_removed);

  // Advances time and stores `reports`, which must be those last passed to ResolveRows.
  void Update(std::span<const ChannelReport> reports, uint32_t devices, int elapsed_slots);

  // Every block has the same values.
  bool is_flat() const { return is_flat_; }

  // A value for each row; -infinity where there is no current report.
  std::span<const float> snr_db(int rb) const { return blocks_[is_flat_ ? 0 : rb].snr_db; }

  // Keeps each device's last SNR after it has expired, for LastSnrOf. If there are several resource
  // blocks, it keeps the highest.
  void KeepLastSnrs() { keeps_last_snrs_ = true; }
  std::optional<LastSnr> LastSnrOf(DeviceRow row) const;

 private:
  // The devices of one ChannelReport and their cached rows. Most RANs list the same devices in
  // every slot, and comparing the ids is much cheaper than looking each one up.
  struct DeviceList {
    std::vector<DeviceId> devices;
    std::vector<DeviceRow> rows;
    bool is_identity = true;  // rows is 0, 1, 2, ...
  };

  struct Block {
    std::vector<float> snr_db;
    std::vector<int32_t> slots_left;  // Only when reports are held.
  };

  void ExpireOldSnrs(Block& block, uint32_t devices, int elapsed_slots) const;
  void Store(Block& block, const DeviceList& list, std::span<const float> snr_db) const;
  void RememberSnrs(std::span<const ChannelReport> reports, uint32_t devices);
  void RememberFullReport();

  int hold_slots_ = 0;
  bool is_flat_ = true;  // No report has named a resource block, so only blocks_[0] is used.
  std::vector<Block> blocks_;
  std::vector<DeviceList> lists_;

  bool keeps_last_snrs_ = false;
  int64_t now_ = 0;  // A count of slots.
  // The last slot had a single report that covered every device. The last SNRs are then in
  // blocks_[0], and the two columns below are out of date.
  bool was_full_report_ = false;
  std::vector<float> last_snr_db_;
  std::vector<int64_t> last_snr_slot_;  // 0 for none.
};

}  // namespace noma
