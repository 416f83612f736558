#include "tests/support/nr_rule_checker.h"

#include <set>

#include "lib/nr/transport_block.h"

namespace noma {
namespace {

Status Require(bool holds, std::string_view rule) {
  return holds ? OkStatus() : Invalid("{}", rule);
}

}  // namespace

void NrRuleChecker::Forget(DeviceId device) {
  std::erase_if(blocks_, [&](const auto& entry) { return entry.first.first == device; });
  settings_.erase(device);
}

void NrRuleChecker::TakeReport(const NrReport& report) {
  for (const DeviceUpdate& update : report.updates) update.ApplyTo(settings_[update.device]);
  const auto age_of = [&](const Block& block) {
    return block.sent > report.time
               ? -1
               : SlotsBetween(block.sent, report.time, config_.slots_per_frame);
  };
  for (const Feedback& feedback : report.feedback) {
    for (int id = 0; id < 16; ++id) {
      const auto block = blocks_.find({feedback.device, id});
      if (block == blocks_.end() || block->second.sent != feedback.granted_for) continue;
      if (!std::exchange(block->second.awaits_feedback, false)) continue;
      if (feedback.decoded || age_of(block->second) > config_.nr->feedback_timeout_slots)
        blocks_.erase(block);
    }
  }
  std::erase_if(blocks_, [&](const auto& entry) {
    return entry.second.awaits_feedback &&
           age_of(entry.second) >= config_.nr->feedback_timeout_slots;
  });
}

Status NrRuleChecker::Check(const NrReport& report, const NrDecision& decision) {
  TakeReport(report);
  const NrConfig& nr = *config_.nr;
  const int slots = config_.slots_per_frame;
  const int slot = report.time.slot + config_.grant_lead_slots;
  const SlotTime time{report.time.frame + slot / slots, slot % slots};
  NOMA_RETURN_IF_ERROR(Require(decision.time == time, "the decision names another slot"));
  const std::string pattern = nr.tdd_pattern.empty() ? "U" : nr.tdd_pattern;
  const char letter =
      pattern[(static_cast<__uint128_t>(time.frame) * slots + time.slot) % pattern.size()];
  NOMA_RETURN_IF_ERROR(
      Require(letter == 'U' || decision.grants.empty(), "a grant outside the uplink"));
  NOMA_RETURN_IF_ERROR(
      Require(std::ssize(decision.grants) <= nr.max_grants_per_slot.value_or(INT32_MAX),
              "too many grants"));

  const bool stacks = config_.policy.starts_with("bms");
  std::vector<int> uses(2 * nr.prbs);
  std::set<DeviceId> devices;
  std::set<int> ports;
  for (size_t i = 0; i < decision.grants.size(); ++i) {
    const NrGrant& grant = decision.grants[i];
    if (grant.decode_order == 0) {
      ports.clear();
      NOMA_RETURN_IF_ERROR(CheckResource(grant.resource, uses));
    }
    NOMA_RETURN_IF_ERROR(At(
        fmt::format("device {}", grant.device),
        FirstError({
            Require(grant.decode_order == std::ssize(ports), "the decoding order has a gap"),
            Require(grant.decode_order == 0 || grant.resource == decision.grants[i - 1].resource,
                    "a group's members differ in their resource"),
            Require(grant.decode_order < (stacks ? config_.max_group : 1),
                    "the group is too large"),
            Require(ports.insert(grant.dmrs_port).second, "two members share a DMRS port"),
            Require(grant.dmrs_port >= 0 && grant.dmrs_port < 4 * nr.dmrs_symbols, "no such port"),
            Require(devices.insert(grant.device).second, "two grants in one slot"),
            CheckGrant(grant, time),
        })));
  }
  return OkStatus();
}

Status NrRuleChecker::CheckResource(const NrResource& resource, std::vector<int>& uses) const {
  const auto [first_prb, prbs, first_symbol, symbols] = resource;
  const bool is_half =
      config_.nr->half_slots && symbols == 7 && (first_symbol == 0 || first_symbol == 7);
  NOMA_RETURN_IF_ERROR(Require(is_half || (first_symbol == 0 && symbols == 14), "no such symbols"));
  NOMA_RETURN_IF_ERROR(Require(first_prb >= 0 && prbs > 0 && first_prb + prbs <= config_.nr->prbs,
                               "a group leaves the carrier"));
  for (int prb = first_prb; prb < first_prb + prbs; ++prb) {
    for (int half = first_symbol / 7; half < (first_symbol + symbols) / 7; ++half) {
      NOMA_RETURN_IF_ERROR(Require(++uses[2 * prb + half] == 1, "groups overlap"));
    }
  }
  return OkStatus();
}

Status NrRuleChecker::CheckGrant(const NrGrant& grant, SlotTime time) {
  constexpr double kToleranceDb = 1e-3;
  const NrConfig& nr = *config_.nr;
  const std::span<const Mcs> table = McsTable(nr.mcs_table);
  NOMA_RETURN_IF_ERROR(
      Require(grant.mcs >= nr.min_mcs && grant.mcs < std::ssize(table), "no such MCS"));
  const int elements = grant.resource.prb_count *
                       std::min(156, 12 * (grant.resource.symbol_count - nr.dmrs_symbols));
  const double own_dbm = PolicySettingsOf(config_).power_grid.AtMost(
      settings_[grant.device].power_dbm.value_or(config_.reference_power_dbm));
  const double range_db = config_.policy.ends_with("-power") ? nr.power_range_db.value_or(1000) : 0;
  const double steps = config_.power_step_db > 0 ? grant.power_dbm / config_.power_step_db : 0;

  const auto earlier = blocks_.find({grant.device, grant.harq_id});
  const bool is_known = earlier != blocks_.end();
  NOMA_RETURN_IF_ERROR(FirstError({
      Require(grant.tbs_bits == TransportBlockBits(table[grant.mcs], elements),
              "a wrong block size"),
      Require(grant.power_dbm <= own_dbm + kToleranceDb, "more than its own power"),
      Require(grant.power_dbm >= own_dbm - range_db - kToleranceDb, "a power below the range"),
      Require(grant.power_dbm >= config_.min_power_dbm.value_or(-1000) - kToleranceDb,
              "under the least power"),
      Require(std::abs(steps - std::round(steps)) < kToleranceDb, "a power off the grid"),
      Require(grant.harq_id >= 0 && grant.harq_id < 16, "no such HARQ process"),
      Require(!is_known || !earlier->second.awaits_feedback, "its process awaits feedback"),
      Require(grant.transmission < nr.max_transmissions, "too many transmissions"),
      Require(grant.transmission == 0 || (is_known && earlier->second.tbs_bits == grant.tbs_bits &&
                                          earlier->second.transmissions == grant.transmission),
              "it repeats a block that did not fail, or changes its size"),
  }));
  blocks_[{grant.device, grant.harq_id}] = {time, grant.tbs_bits, grant.transmission + 1};
  return OkStatus();
}

}  // namespace noma
