// An online policy: given what is known in one slot, pick the group for one resource block.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/base/ids.h"
#include "lib/radio/power_grid.h"

namespace noma {

// Settings that are constant for the lifetime of a policy.
struct PolicySettings {
  int max_group = 2;  // M in the paper.
  int slots_per_frame = 10;
  int resource_blocks = 1;
  double reference_power_dbm = 23;
  PowerGrid power_grid;
  uint64_t seed = 0;
};

// The input for one resource block: columns of equal length, with a row for each device. A device
// keeps its row for the lifetime of the policy, and new devices are appended.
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

  // True if the slot and the columns are those of the previous call, except that the group chosen
  // then is no longer waiting. A policy may use this to save work, but apart from rounding the
  // decision must not depend on it.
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

// In decoding order: all the other members interfere with the first.
using Group = std::vector<Member>;

class Policy {
 public:
  virtual ~Policy() = default;

  // Fills `group`, which is empty on entry. Called once for each resource block of each reported
  // slot, in order. It should not allocate in steady state. Unless PolicyInfo::remembers_frames is
  // set, a policy keeps no state from one frame to the next, so that a restarted server makes the
  // same decisions.
  virtual void Choose(const Contenders& contenders, Group& group) = 0;
};

// The member's received power relative to the noise.
inline double ReceivedDb(const Contenders& contenders, const Member& member,
                         double reference_power_dbm) {
  return contenders.snr_db[member.row] + (member.power_dbm - reference_power_dbm);
}

}  // namespace noma
