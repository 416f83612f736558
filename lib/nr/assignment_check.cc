#include "lib/nr/assignment_check.h"

#include <bitset>

#include "lib/base/check.h"
#include "lib/base/text.h"
#include "lib/radio/group_checker.h"

namespace noma {
namespace {

using UsedHalfSlots = std::bitset<2 * kMaxPrbs>;  // Two for each PRB.

Status CheckResource(const NrConfig& nr, const NrResource& resource, UsedHalfSlots& used) {
  constexpr int kHalf = kSymbolsPerSlot / 2;
  const auto [first_prb, prbs, first_symbol, symbols] = resource;
  const bool is_half = symbols == kHalf && (first_symbol == 0 || first_symbol == kHalf);
  if (!is_half && (first_symbol != 0 || symbols != kSymbolsPerSlot)) {
    return Invalid("it has {} symbols from symbol {}; a group has 14 from 0, or 7 from 0 or 7",
                   symbols, first_symbol);
  }
  if (is_half && !nr.half_slots) return Invalid("it has 7 symbols, and half-slots is off");
  if (first_prb < 0 || prbs < 1 || prbs > nr.prbs - first_prb) {
    return Invalid("{} PRBs from PRB {} are not within the carrier's {}", prbs, first_prb, nr.prbs);
  }
  for (int prb = first_prb; prb < first_prb + prbs; ++prb) {
    for (int half = first_symbol / kHalf; half < (first_symbol + symbols) / kHalf; ++half) {
      if (used[2 * prb + half]) return Invalid("it overlaps another group in PRB {}", prb);
      used.set(2 * prb + half);
    }
  }
  return OkStatus();
}

Status CheckMember(const CellConfig& config, const NrSlot& slot, const NrAssignment& member) {
  const NrCandidate& candidate = slot.candidates[member.candidate];
  NOMA_RETURN_IF_ERROR(
      CheckRange("its MCS", member.mcs, slot.rates.min_mcs(), slot.rates.max_mcs()));
  const int tbs_bits = slot.rates.At(ShapeOf(member.resource), member.mcs).tbs_bits;
  if (candidate.is_retransmission() && tbs_bits != candidate.bits) {
    return Invalid("a retransmission keeps its block size of {} bits, and this grant has {}",
                   candidate.bits, tbs_bits);
  }
  NOMA_RETURN_IF_ERROR(CheckGrantedPower(member.power_dbm, candidate.power_dbm,
                                         PolicySettingsOf(config).power_grid));
  const std::optional<double> range_db = config.nr->power_range_db;
  if (range_db && candidate.power_dbm - member.power_dbm > *range_db + PowerGrid::kSlackDb) {
    return Invalid("{} dBm is more than power-range-db = {} below its own {} dBm", member.power_dbm,
                   *range_db, candidate.power_dbm);
  }
  return OkStatus();
}

}  // namespace

Status CheckAssignments(const CellConfig& config, const NrSlot& slot,
                        const std::vector<NrAssignment>& assignments) {
  const NrConfig& nr = *config.nr;
  if (nr.max_grants_per_slot && std::ssize(assignments) > *nr.max_grants_per_slot) {
    return Invalid("{} grants are more than max-grants-per-slot = {}", assignments.size(),
                   *nr.max_grants_per_slot);
  }
  UsedHalfSlots used;
  std::vector<bool> is_granted(slot.candidates.size());
  const auto check_group = [&](std::span<const NrAssignment> group) {
    if (std::ssize(group) > config.max_group) {
      return Invalid("its {} members are more than max-group = {}", group.size(), config.max_group);
    }
    NOMA_RETURN_IF_ERROR(CheckResource(nr, group.front().resource, used));
    for (const NrAssignment& member : group) {
      NOMA_DCHECK(member.resource == group.front().resource);
      NOMA_DCHECK(member.candidate >= 0 && member.candidate < std::ssize(slot.candidates));
      const Status status = is_granted[member.candidate]
                                ? Invalid("a device has at most one grant in a slot")
                                : CheckMember(config, slot, member);
      if (!status.ok()) {
        return At(fmt::format("device {}", slot.candidates[member.candidate].device), status);
      }
      is_granted[member.candidate] = true;
    }
    return OkStatus();
  };
  Status status;
  int index = 0;
  ForEachGroup(assignments, [&](std::span<const NrAssignment> group) {
    if (status.ok()) status = At(fmt::format("group {}", index++), check_group(group));
  });
  return status;
}

}  // namespace noma
