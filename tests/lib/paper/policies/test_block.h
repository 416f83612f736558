// One resource block's contenders, built by hand or at random, and an exhaustive search as the
// reference.
#pragma once

#include <memory>
#include <vector>

#include "lib/base/random.h"
#include "lib/base/status.h"
#include "lib/paper/policies.h"

namespace noma {

// SNR and SINR are linear, so that a reader can check them by hand.
struct TestDevice {
  DeviceId id = 0;
  double snr = 0;       // At the reference power; 0 for no report.
  double min_sinr = 0;  // 0 for no packet.
  double power_dbm = 23;
  int deadline_slot = 1;
};

struct BlockShape {
  int devices = 8;
  bool mixed_powers = false;
  double snr_step_db = 0;  // Coarse steps make ties.
  PowerGrid power_grid;
};

class TestBlock {
 public:
  explicit TestBlock(const std::vector<TestDevice>& devices);

  // Ids are out of order, and some devices have no packet or no report.
  static TestBlock Draw(Random& random, const BlockShape& shape);

  Contenders contenders(FrameNumber frame = 0, int slot = 0) const;

  // The answer of a new policy.
  Group Choose(decltype(PolicyInfo::make) make, const PolicySettings& settings) const;
  std::vector<DeviceId> IdsOf(const Group& group) const;
  std::vector<DeviceId> Serve(decltype(PolicyInfo::make) make, int max_group) const {
    return IdsOf(Choose(make, {.max_group = max_group}));
  }

  // By CheckGroup.
  Status Check(const Group& group, int max_group) const;

  // Every decodable group, smallest first: at the chosen powers with the best channel decoded
  // first, or in any order at the least powers on `grid`.
  std::vector<Group> GroupsInGainOrder(int max_group) const;
  std::vector<Group> GroupsWithPowerControl(int max_group, const PowerGrid& grid) const;

 private:
  template <typename Join>
  std::vector<Group> Enumerate(int max_group, const Join& join) const;

  std::vector<DeviceId> ids_;
  std::vector<float> snr_db_;
  std::vector<float> needed_snr_db_;
  std::vector<float> min_sinr_db_;
  std::vector<float> power_dbm_;
  std::vector<int32_t> deadline_slot_;
};

}  // namespace noma
