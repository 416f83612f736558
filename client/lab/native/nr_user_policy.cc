#include <algorithm>
#include <cfloat>
#include <cmath>

#include "client/lab/native/user_policy.h"
#include "lib/nr/assignment_check.h"
#include "lib/nr/search/resource_grid.h"

namespace noma::lab {
namespace {

Table DescribeNrSlot(const NrSlot& slot, const CellConfig& config, SlotTime time) {
  using C = NrCandidate;
  const std::span<const C> waiting = slot.candidates;
  Table table;
  table.Scalar("frame", time.frame)
      .Scalar("slot", time.slot)
      .Scalar("max_group", config.max_group)
      .Scalar("prbs", config.nr->prbs)
      .Scalar("is_overloaded", slot.is_overloaded)
      .Scalar("sic_residual", slot.link.residual)
      .Column("device", waiting, &C::device)
      .Column("snr_db", waiting, [](const C& device) { return LinearToDb(device.snr); })
      .Column("power_dbm", waiting, &C::power_dbm)
      .Column("bits", waiting, &C::bits)
      .Column("slots_left", waiting, &C::slots_left)
      .Column("idle_slots", waiting, &C::idle_slots)
      .Column("recent_bits", waiting, &C::recent_bits)
      .Column("head_bits", waiting, &C::head_bits)
      .Column("weight", waiting, &C::weight)
      .Column("is_retransmission", waiting, &C::is_retransmission)
      .Column(
          "failed_prb_count", waiting,
          [](const C& device) { return device.is_retransmission() ? device.failed_shape.prbs : 0; })
      .Column("failed_symbol_count", waiting, [](const C& device) {
        return device.is_retransmission() ? device.failed_shape.symbols() : 0;
      });
  return table;
}

// The user's priorities in place of a built-in ranking.
class NrPriorityPolicy final : public NrPolicy {
 public:
  NrPriorityPolicy(const UserPolicy& user, const CellConfig& config, const SlotTime& time)
      : user_(user),
        config_(config),
        time_(time),
        search_(MakeRankedPolicy(
            config,
            [this](const NrSlot& /*slot*/, std::span<Priority> priorities) {
              std::ranges::copy(priorities_, priorities.begin());
            },
            user.grouping)) {}

  void Schedule(const NrSlot& slot, std::vector<NrAssignment>& assignments) override {
    const std::vector<double> ranks = user_.priorities(DescribeNrSlot(slot, config_, time_));
    priorities_.clear();
    admitted_.clear();
    admitted_indices_.clear();
    for (int i = 0; i < std::ssize(ranks); ++i) {
      if (ranks[i] == -HUGE_VAL) continue;
      priorities_.push_back(
          {.rank = static_cast<float>(std::clamp<double>(ranks[i], -FLT_MAX, FLT_MAX))});
      admitted_.push_back(slot.candidates[i]);
      admitted_indices_.push_back(i);
    }
    if (admitted_.empty()) return;
    // Ratios of priorities mean something only if all are positive.
    if (std::ranges::all_of(priorities_,
                            [](const Priority& priority) { return priority.rank > 0; })) {
      for (Priority& priority : priorities_) priority.service_deficit = priority.rank;
    }
    NrSlot admitted_slot = slot;
    admitted_slot.candidates = admitted_;
    search_->Schedule(admitted_slot, assignments);
    for (NrAssignment& member : assignments) member.candidate = admitted_indices_[member.candidate];
  }

 private:
  const UserPolicy& user_;
  const CellConfig& config_;
  const SlotTime& time_;
  std::unique_ptr<NrPolicy> search_;

  // Of the devices whose priority is not -infinity.
  std::vector<Priority> priorities_;
  std::vector<NrCandidate> admitted_;
  std::vector<int> admitted_indices_;
};

StatusOr<NrResource> PlaceGroup(const UserGroup& group, const NrConfig& nr, ResourceGrid& grid) {
  NOMA_RETURN_IF_ERROR(CheckRange("prb_count", group.prb_count, 1, nr.prbs));
  const NrResource given{group.first_prb.value_or(0), group.prb_count, group.first_symbol,
                         group.symbol_count};
  const GroupShape shape = ShapeOf(given);
  // CheckAssignments explains a wrong number of symbols.
  const bool has_legal_symbols =
      shape.symbols() == group.symbol_count && (nr.half_slots || !shape.is_half_slot);
  if (group.first_prb || !has_legal_symbols) return given;
  if (group.first_symbol != 0) return Invalid("first_symbol needs first_prb too");
  if (shape.prbs > grid.FreePrbs(shape.is_half_slot)) {
    return Invalid("it needs {} PRBs, and {} of the carrier's {} are left", shape.prbs,
                   grid.FreePrbs(shape.is_half_slot), nr.prbs);
  }
  return grid.Take(shape);
}

// For each member, the highest MCS that its expected SINR allows with the learned margin, but none
// higher than its data needs. A retransmission gets the MCS that keeps its block size.
Status ChooseMcss(const NrSlot& slot, std::span<NrAssignment> group) {
  constexpr float kMarginDeviations = 1.25F;  // NrGroupSearch's usual margin with HARQ.
  const RateTable& rates = slot.rates;
  const GroupShape shape = ShapeOf(group.front().resource);
  std::vector<Reception> receptions(group.size());
  for (size_t i = 0; i < group.size(); ++i) {
    const NrCandidate& candidate = slot.candidates[group[i].candidate];
    // A wrong power is reported later; here it must only keep the arithmetic finite.
    const float lowered_db =
        std::fmin(std::fmax(group[i].power_dbm - candidate.power_dbm, -200.0F), 0.0F);
    receptions[i].signal =
        candidate.snr / static_cast<float>(shape.prbs) * FastDbToLinear(lowered_db);
  }
  CompleteReceptions(shape, receptions);
  for (size_t i = 0; i < group.size(); ++i) {
    const NrCandidate& candidate = slot.candidates[group[i].candidate];
    if (candidate.is_retransmission()) {
      group[i].mcs = rates.WithSize(shape, candidate.bits);
      if (group[i].mcs != kNoMcs) continue;
      return Invalid(
          "device {}: a retransmission keeps its block size of {} bits, and no MCS gives that on "
          "{} PRBs; failed_prb_count and failed_symbol_count always fit",
          candidate.device, candidate.bits, shape.prbs);
    }
    const float sinr = receptions[i].signal / receptions[i].Interference(slot.link.residual);
    const int highest = std::max(rates.HighestAt(shape, sinr / slot.link.Margin(kMarginDeviations)),
                                 rates.min_mcs());
    group[i].mcs = std::min(highest, rates.LowestHolding(shape, candidate.bits));
  }
  return OkStatus();
}

class NrGroupsPolicy final : public NrPolicy {
 public:
  NrGroupsPolicy(const UserPolicy& user, const CellConfig& config, const SlotTime& time)
      : user_(user), config_(config), time_(time) {}

  void Schedule(const NrSlot& slot, std::vector<NrAssignment>& assignments) override {
    const std::vector<UserGroup> groups = user_.groups(DescribeNrSlot(slot, config_, time_));
    ResourceGrid grid(*config_.nr);
    for (size_t i = 0; i < groups.size(); ++i) {
      ThrowIfIllegal(time_,
                     At(fmt::format("group {}", i), Append(slot, groups[i], grid, assignments)));
    }
    ThrowIfIllegal(time_, CheckAssignments(config_, slot, assignments));
  }

 private:
  Status Append(const NrSlot& slot, const UserGroup& group, ResourceGrid& grid,
                std::vector<NrAssignment>& assignments) const {
    NOMA_ASSIGN_OR_RETURN(const NrResource resource, PlaceGroup(group, *config_.nr, grid));
    for (int order = 0; order < std::ssize(group.members); ++order) {
      const int index = group.members[order];
      assignments.push_back(
          {index, resource, order, group.mcs.empty() ? kNoMcs : group.mcs[order],
           group.power_dbm.empty() ? slot.candidates[index].power_dbm : group.power_dbm[order]});
    }
    return group.mcs.empty() ? ChooseMcss(slot, std::span(assignments).last(group.members.size()))
                             : OkStatus();
  }

  const UserPolicy& user_;
  const CellConfig& config_;
  const SlotTime& time_;
};

}  // namespace

std::unique_ptr<NrPolicy> AdaptToNrCell(const UserPolicy& user, const CellConfig& config,
                                        const SlotTime& time) {
  if (user.priorities) return std::make_unique<NrPriorityPolicy>(user, config, time);
  return std::make_unique<NrGroupsPolicy>(user, config, time);
}

}  // namespace noma::lab
