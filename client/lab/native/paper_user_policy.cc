#include <algorithm>
#include <cmath>
#include <numeric>

#include <absl/container/flat_hash_map.h>

#include "client/lab/native/user_policy.h"
#include "lib/paper/search/priority_group.h"
#include "lib/radio/group_checker.h"

namespace noma::lab {
namespace {

class PaperUserPolicy final : public Policy {
 public:
  PaperUserPolicy(const UserPolicy& user, const CellConfig& config, const FrameReports& frame)
      : user_(user), settings_(PolicySettingsOf(config)), frame_(frame) {
    if (user.priorities && user.grouping == Grouping::kAlone) settings_.max_group = 1;
  }

  void Choose(const Contenders& contenders, Group& group) override {
    const SlotTime time{contenders.frame, contenders.slot};
    AdvanceTo(time);
    service_.resize(contenders.size());
    rows_.clear();
    for (uint32_t row = 0; row < contenders.size(); ++row) {
      if (std::isfinite(contenders.headroom_db(row))) rows_.push_back(row);
    }
    if (rows_.empty()) return;
    std::ranges::sort(rows_, {}, [&](uint32_t row) { return contenders.ids[row]; });

    if (user_.priorities) {
      GroupByPriority(contenders, settings_, RowsByPriority(user_.priorities(Describe(contenders))),
                      group);
    } else {
      ThrowIfIllegal(time, TakeGroup(contenders, user_.groups(Describe(contenders)), group));
    }
    for (const Member& member : group) {
      service_[member.row] = {RecentBits(member.row) + bits_[contenders.ids[member.row]],
                              slot_count_};
    }
  }

 private:
  // A device's past grants. Only an NR cell tracks them; they are tracked here so that one function
  // can serve both kinds of cell.
  struct Service {
    double recent_bits = 0;  // As of `slot`.
    int64_t slot = -kLongAgoSlots;
  };

  void AdvanceTo(SlotTime time) {
    if (!time_ || time_->frame != time.frame) {
      for (const SlotReport& report : frame_) {
        for (const Packet& packet : report.packets) bits_[packet.device] = packet.bits;
      }
    }
    if (time_) slot_count_ += SlotsBetween(*time_, time, settings_.slots_per_frame);
    time_ = time;
  }

  int64_t IdleSlots(uint32_t row) const {
    return std::min<int64_t>(slot_count_ - service_[row].slot, kLongAgoSlots);
  }
  double RecentBits(uint32_t row) const {
    return service_[row].recent_bits *
           std::exp2(-static_cast<double>(IdleSlots(row)) / kRecentBitsHalfLifeSlots);
  }

  Table Describe(const Contenders& c) const {
    const auto of = [](auto column) { return [column](uint32_t row) { return column[row]; }; };
    Table slot;
    slot.Scalar("frame", c.frame)
        .Scalar("slot", c.slot)
        .Scalar("max_group", settings_.max_group)
        .Scalar("rb", c.rb)
        .Column("device", rows_, of(c.ids))
        .Column("snr_db", rows_,
                [&](uint32_t row) {
                  return ReceivedDb(c, {row, c.power_dbm[row]}, settings_.reference_power_dbm);
                })
        .Column("power_dbm", rows_, of(c.power_dbm))
        .Column("bits", rows_, [&](uint32_t row) { return bits_.at(c.ids[row]); })
        .Column("slots_left", rows_, [&](uint32_t row) { return c.deadline_slot[row] - c.slot; })
        .Column("idle_slots", rows_, [&](uint32_t row) { return IdleSlots(row); })
        .Column("recent_bits", rows_, [&](uint32_t row) { return RecentBits(row); })
        .Column("min_sinr_db", rows_, of(c.min_sinr_db));
    return slot;
  }

  // Equal priorities go by id.
  std::vector<uint32_t> RowsByPriority(const std::vector<double>& priorities) const {
    std::vector<uint32_t> order(rows_.size());
    std::iota(order.begin(), order.end(), 0);
    std::erase_if(order, [&](uint32_t index) { return priorities[index] == -HUGE_VAL; });
    std::ranges::stable_sort(order, std::greater(),
                             [&](uint32_t index) { return priorities[index]; });
    for (uint32_t& index : order) index = rows_[index];
    return order;
  }

  Status TakeGroup(const Contenders& contenders, const std::vector<UserGroup>& groups,
                   Group& group) const {
    if (groups.empty()) return OkStatus();
    if (groups.size() > 1)
      return Invalid("a resource block has one group, and this has {}", groups.size());
    const UserGroup& given = groups.front();
    if (!given.mcs.empty() || given.prb_count != 1 || given.symbol_count != kSymbolsPerSlot ||
        given.first_prb || given.first_symbol != 0) {
      return Invalid("a group of the paper's cell has only members and power_dbm");
    }
    std::vector<Transmission> transmissions;
    for (size_t i = 0; i < given.members.size(); ++i) {
      const uint32_t row = rows_[given.members[i]];
      const float own_dbm = contenders.power_dbm[row];
      const Member member{row, given.power_dbm.empty() ? own_dbm : given.power_dbm[i]};
      NOMA_RETURN_IF_ERROR(At(fmt::format("device {}", contenders.ids[row]),
                              CheckGrantedPower(member.power_dbm, own_dbm, settings_.power_grid)));
      group.push_back(member);
      transmissions.push_back({contenders.ids[row],
                               ReceivedDb(contenders, member, settings_.reference_power_dbm),
                               contenders.min_sinr_db[row]});
    }
    return CheckGroup(transmissions, settings_.max_group);
  }

  const UserPolicy& user_;
  PolicySettings settings_;
  const FrameReports& frame_;

  std::optional<SlotTime> time_;
  int64_t slot_count_ = 0;
  absl::flat_hash_map<DeviceId, uint32_t> bits_;  // Of each device's latest packet.
  std::vector<Service> service_;                  // By row.
  std::vector<uint32_t> rows_;                    // Of the waiting devices, by id.
};

}  // namespace

std::unique_ptr<Policy> AdaptToPaperCell(const UserPolicy& user, const CellConfig& config,
                                         const FrameReports& frame) {
  return std::make_unique<PaperUserPolicy>(user, config, frame);
}

}  // namespace noma::lab
