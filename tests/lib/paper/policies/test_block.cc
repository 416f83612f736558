#include "tests/lib/paper/policies/test_block.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "lib/radio/group_checker.h"
#include "lib/radio/sinr.h"

namespace noma {
namespace {

constexpr double kBlockReferenceDbm = PolicySettings().reference_power_dbm;

double Decibels(double ratio) { return 10 * std::log10(ratio); }
double Ratio(double db) { return std::pow(10, db / 10); }

}  // namespace

TestBlock::TestBlock(const std::vector<TestDevice>& devices) {
  for (const TestDevice& device : devices) {
    const double min_sinr_db = device.min_sinr > 0 ? Decibels(device.min_sinr) : kInfinity;
    ids_.push_back(device.id);
    snr_db_.push_back(Decibels(device.snr));
    needed_snr_db_.push_back(min_sinr_db - (device.power_dbm - kBlockReferenceDbm));
    min_sinr_db_.push_back(min_sinr_db);
    power_dbm_.push_back(device.power_dbm);
    deadline_slot_.push_back(device.deadline_slot);
  }
}

TestBlock TestBlock::Draw(Random& random, const BlockShape& shape) {
  std::vector<TestDevice> devices(shape.devices);
  for (TestDevice& device : devices) {
    double snr_db = random.Uniform(0, 35);
    if (shape.snr_step_db > 0) snr_db = std::round(snr_db / shape.snr_step_db) * shape.snr_step_db;
    device = {.id = random.Bits(),
              .snr = random.Chance(0.1) ? 0 : Ratio(snr_db),
              .min_sinr = random.Chance(0.1) ? 0 : Ratio(random.Uniform(-8, 12)),
              .power_dbm = shape.power_grid.AtMost(shape.mixed_powers ? random.Uniform(8, 30) : 23),
              .deadline_slot = static_cast<int>(random.Between(1, 10))};
  }
  return TestBlock(devices);
}

Contenders TestBlock::contenders(FrameNumber frame, int slot) const {
  return {.frame = frame,
          .slot = slot,
          .ids = ids_,
          .snr_db = snr_db_,
          .needed_snr_db = needed_snr_db_,
          .min_sinr_db = min_sinr_db_,
          .power_dbm = power_dbm_,
          .deadline_slot = deadline_slot_};
}

Group TestBlock::Choose(decltype(PolicyInfo::make) make, const PolicySettings& settings) const {
  Group group;
  make(settings)->Choose(contenders(), group);
  return group;
}

std::vector<DeviceId> TestBlock::IdsOf(const Group& group) const {
  std::vector<DeviceId> ids;
  for (const Member& member : group) ids.push_back(ids_[member.row]);
  return ids;
}

Status TestBlock::Check(const Group& group, int max_group) const {
  std::vector<Transmission> transmissions;
  for (const Member& member : group) {
    transmissions.push_back({ids_[member.row], ReceivedDb(contenders(), member, kBlockReferenceDbm),
                             min_sinr_db_[member.row]});
  }
  return CheckGroup(transmissions, max_group);
}

// `join(group, row, needed_dbm)` gives the power at which `row` is decoded before `group`, if it
// may.
template <typename Join>
std::vector<Group> TestBlock::Enumerate(int max_group, const Join& join) const {
  std::vector<Group> groups(1);
  for (size_t next = 0; next < groups.size(); ++next) {
    const Group group = groups[next];
    if (std::ssize(group) == max_group) continue;
    double load = 1;
    std::vector<bool> is_member(ids_.size());
    for (const Member& member : group) {
      load += Ratio(snr_db_[member.row] + (member.power_dbm - kBlockReferenceDbm));
      is_member[member.row] = true;
    }
    for (uint32_t row = 0; row < ids_.size(); ++row) {
      const double needed_dbm =
          kBlockReferenceDbm + min_sinr_db_[row] + Decibels(load) - snr_db_[row];
      if (is_member[row] || needed_dbm > power_dbm_[row] + kSinrToleranceDb) continue;
      if (const std::optional<float> power_dbm = join(group, row, needed_dbm)) {
        groups.push_back(group);
        groups.back().insert(groups.back().begin(), {row, *power_dbm});
      }
    }
  }
  return groups;
}

std::vector<Group> TestBlock::GroupsInGainOrder(int max_group) const {
  return Enumerate(max_group, [&](const Group& group, uint32_t row, double /*needed_dbm*/) {
    const bool is_in_order = group.empty() || snr_db_[row] >= snr_db_[group.front().row];
    return is_in_order ? std::optional(power_dbm_[row]) : std::nullopt;
  });
}

std::vector<Group> TestBlock::GroupsWithPowerControl(int max_group, const PowerGrid& grid) const {
  return Enumerate(max_group, [&](const Group& /*group*/, uint32_t /*row*/, double needed_dbm) {
    return std::optional<float>(grid.AtLeast(needed_dbm));
  });
}

}  // namespace noma
