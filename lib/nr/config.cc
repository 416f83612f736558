#include "lib/nr/config.h"

#include "lib/base/text.h"
#include "lib/nr/policies.h"
#include "lib/nr/transport_block.h"

namespace noma {
namespace {

Status CheckSpacing(int khz) {
  if (khz == 15 || khz == 30 || khz == 60 || khz == 120) return OkStatus();
  return Invalid("nr.subcarrier_spacing_khz is {}; it must be 15, 30, 60 or 120", khz);
}

Status CheckTddPattern(const std::string& pattern) {
  constexpr size_t kMaxLetters = 320;
  if (pattern.size() > kMaxLetters || pattern.find_first_not_of("DSU") != std::string::npos) {
    return Invalid("nr.tdd_pattern is {}; write up to {} of the letters D, S and U, such as DDDSU",
                   Quoted(pattern), kMaxLetters);
  }
  if (pattern.empty() || pattern.find('U') != std::string::npos) return OkStatus();
  return Invalid(
      "nr.tdd_pattern is {}, which has no uplink slot; add a U, or leave it empty for FDD",
      Quoted(pattern));
}

// A DMRS of type 1 has 4 ports in one symbol and 8 in two (TS 38.211, table 6.4.1.1.3-5).
Status CheckPorts(int max_group, int dmrs_symbols) {
  if (max_group <= 4 * dmrs_symbols) return OkStatus();
  return Invalid(
      "max_group is {}, but nr.dmrs_symbols of {} gives {} DMRS ports; lower max_group{}",
      max_group, dmrs_symbols, 4 * dmrs_symbols,
      max_group <= kMaxNrGroup ? ", or set nr.dmrs_symbols to 2" : "");
}

Status CheckGrantLead(const CellConfig& config) {
  constexpr int kMaxLeadSlots = 128;
  const int round_slots = config.frames_per_round * config.slots_per_frame;
  NOMA_RETURN_IF_ERROR(CheckRange("grant_lead_slots", config.grant_lead_slots, 0,
                                  std::min(kMaxLeadSlots, round_slots - 1)));
  if (config.grant_lead_slots < config.nr->delay_budget_slots) return OkStatus();
  return Invalid(
      "nr.delay_budget_slots is {}, so every packet would be overdue at its first grant; raise it "
      "above grant_lead_slots, which is {}",
      config.nr->delay_budget_slots, config.grant_lead_slots);
}

Status CheckUnused(std::string_view field, double value, std::string_view reason) {
  if (value == 0) return OkStatus();
  return Invalid("{} is {}, but an NR cell {}; leave it out", field, value, reason);
}

}  // namespace

Status ValidateNrCell(const CellConfig& config, const CellLimits& limits) {
  if (!config.nr) return Invalid("nr is absent; Cell runs the paper's kind of cell");
  const NrConfig& nr = *config.nr;
  NOMA_RETURN_IF_ERROR(FirstError({
      CheckSpacing(nr.subcarrier_spacing_khz),
      CheckRange("nr.prbs", nr.prbs, 1, std::min(kMaxPrbs, limits.resource_blocks)),
      CheckTddPattern(nr.tdd_pattern),
      CheckRange("nr.dmrs_symbols", nr.dmrs_symbols, 1, 2),
      CheckRange("nr.mcs_table", nr.mcs_table, 1, 3),
      CheckRange("nr.min_mcs", nr.min_mcs, 0, static_cast<int>(McsTable(nr.mcs_table).size()) - 1),
      CheckRange("nr.max_transmissions", nr.max_transmissions, 1, 16),
      CheckRange("nr.delay_budget_slots", nr.delay_budget_slots, 1, kMaxDelayBudgetSlots),
      CheckRange("nr.max_grants_per_slot", nr.max_grants_per_slot, 1, INT32_MAX),
      CheckRange("nr.sic_residual", nr.sic_residual, 0, 1),
      CheckRange("nr.power_range_db", nr.power_range_db, 0, 300),
      CheckRange("nr.feedback_timeout_slots", nr.feedback_timeout_slots, 1, 10'000),
      Validate(config, limits),
  }));
  return FirstError({
      CheckPorts(config.max_group, nr.dmrs_symbols),
      CheckGrantLead(config),
      CheckUnused("report_hold_slots", config.report_hold_slots, "holds an SNR until the next"),
      CheckUnused("sinr_margin_db", config.sinr_margin_db, "learns its margins from feedback"),
      FindNrPolicy(config.policy).status(),
  });
}

int DataElementsPerPrb(const NrConfig& nr, int symbols) {
  return DataElementsPerPrb(symbols, kSubcarriersPerPrb * nr.dmrs_symbols);
}

TddPattern::TddPattern(const CellConfig& config)
    : slots_per_frame_(config.slots_per_frame), uplink_before_{0} {
  for (const char letter : config.nr->tdd_pattern.empty() ? "U" : config.nr->tdd_pattern) {
    uplink_before_.push_back(uplink_before_.back() + (letter == 'U' ? 1 : 0));
  }
}

}  // namespace noma
