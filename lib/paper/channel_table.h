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

  // Finds the rows of the devices in `reports`, enrolling new ones. After a failure, or if the
  // roster is truncated, call ForgetRows.
  Status ResolveRows(std::span<const ChannelReport> reports, Roster& roster);
  void ForgetRows() { listings_.clear(); }

  void Remove(const RowMask& is_leaving);

  // Moves time on and takes in the reports last given to ResolveRows.
  void Update(std::span<const ChannelReport> reports, uint32_t devices, int elapsed_slots);

  // Every block has the same values.
  bool is_flat() const { return is_flat_; }

  // A value for each row; -infinity where there is no current report.
  std::span<const float> snr_db(int rb) const { return blocks_[is_flat_ ? 0 : rb].snr_db; }

  // From now on, remember each device's last SNR after it has expired. Of several blocks, the best.
  void KeepLastSnrs() { keeps_last_snrs_ = true; }
  std::optional<LastSnr> LastSnrOf(uint32_t row) const;

 private:
  // Most RANs list the same devices slot after slot, and comparing is far cheaper than hashing.
  struct Listing {
    std::vector<DeviceId> devices;
    std::vector<uint32_t> rows;
    bool is_identity = true;  // rows is 0, 1, 2, ...
  };

  struct Block {
    std::vector<float> snr_db;
    std::vector<int32_t> slots_left;  // Only when reports are held.
  };

  void Age(Block& block, uint32_t devices, int elapsed_slots) const;
  void Take(Block& block, const Listing& listing, std::span<const float> snr_db) const;
  void RememberSnrs(std::span<const ChannelReport> reports, uint32_t devices);
  void RememberFullReport();

  int hold_slots_ = 0;
  bool is_flat_ = true;  // No report has named a resource block, so blocks_[0] stands for all.
  std::vector<Block> blocks_;
  std::vector<Listing> listings_;

  bool keeps_last_snrs_ = false;
  int64_t now_ = 0;  // A count of slots.
  // One report gave all devices, so blocks_[0] has the last SNRs and the two columns are stale.
  bool was_full_report_ = false;
  std::vector<float> last_snr_db_;
  std::vector<int64_t> last_snr_slot_;  // 0 for none.
};

}  // namespace noma
