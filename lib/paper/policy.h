// An online policy: given what is known in one slot, pick the group for one resource block.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/base/ids.h"
#include "lib/radio/power_grid.h"

namespace noma {

// What stays the same for as long as a policy lives.
struct PolicySettings {
  int max_group = 2;  // M in the paper.
  int slots_per_frame = 10;
  int resource_blocks = 1;
  double reference_power_dbm = 23;
  PowerGrid power_grid;
  uint64_t seed = 0;
};

// The cell's devices as one resource block sees them: columns of equal length, a row per device.
// A device keeps its row for as long as the policy lives, and new devices are appended.
struct Contenders {
  FrameNumber frame = 0;
  int slot = 0;
  int rb = 0;

  // Break ties by id and never by row, so that the order of a report cannot change a decision.
  std::span<const DeviceId> ids;
  // At the reference power. -infinity for a device with no current report.
  std::span<const float> snr_db;
  // The least snr_db at which the packet decodes alone at power_dbm. +infinity for a device with
  // nothing to send now; the three columns below mean nothing in such a row.
  std::span<const float> needed_snr_db;
  std::span<const float> min_sinr_db;  // Includes the cell's margin.
  std::span<const float> power_dbm;    // The device's choice, already on the power grid.
  std::span<const int32_t> deadline_slot;

  // The columns are those of the last call, in the same slot, but that its group has been granted.
  // A policy may then reuse its work. It must decide alike if it does not, but for rounding.
  bool continues_last_block = false;

  uint32_t size() const { return static_cast<uint32_t>(ids.size()); }

  // Compare with Interference::min_headroom_db. -infinity for a device that cannot take part.
  float headroom_db(uint32_t row) const { return snr_db[row] - needed_snr_db[row]; }
};

struct Member {
  uint32_t row = 0;
  float power_dbm = 0;

  bool operator==(const Member&) const = default;
};

// In decoding order: the first member suffers all the others.
using Group = std::vector<Member>;

class Policy {
 public:
  virtual ~Policy() = default;

  // Fills `group`, which arrives empty. Called once for each resource block of each reported slot,
  // in order, and allocates nothing once warm. Unless its table row says otherwise, a policy
  // forgets all when the frame changes, so that a restarted server decides alike.
  virtual void Choose(const Contenders& contenders, Group& group) = 0;
};

// The member's received power over noise.
inline double ReceivedDb(const Contenders& contenders, const Member& member,
                         double reference_power_dbm) {
  return contenders.snr_db[member.row] + (member.power_dbm - reference_power_dbm);
}

}  // namespace noma
