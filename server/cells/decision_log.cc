#include "server/cells/decision_log.h"

#include "lib/radio/sinr.h"

namespace noma {
namespace {

// Bounds the memory of a cell with very large decisions.
constexpr size_t kMaxLoggedGrants = 200'000;

v1::PastGroup& AddGroup(const NrResource& resource, v1::PastDecision& decision) {
  v1::PastGroup& group = *decision.add_groups();
  group.set_first_prb(resource.first_prb);
  group.set_prb_count(resource.prb_count);
  group.set_first_symbol(resource.first_symbol);
  group.set_symbol_count(resource.symbol_count);
  return group;
}

template <typename AnyGrant>
v1::PastGrant& AddGrant(const AnyGrant& grant, v1::PastGroup& group) {
  v1::PastGrant& message = *group.add_grants();
  message.set_device_id(grant.device);
  message.set_power_dbm(grant.power_dbm);
  message.set_sinr_db(grant.sinr_db);
  return message;
}

void AddPaperGroup(std::span<const Grant> grants, v1::PastDecision& decision) {
  v1::PastGroup& group = AddGroup({grants.front().rb, 1, 0, kSymbolsPerSlot}, decision);
  for (const Grant& grant : grants) AddGrant(grant, group).set_bits(grant.bits);
  Interference later;
  for (int order = group.grants_size() - 1; order >= 0; --order) {
    const double received_db = grants[order].sinr_db + later.rise_db();
    group.mutable_grants(order)->set_received_db(static_cast<float>(received_db));
    later.Add(received_db);
  }
}

}  // namespace

v1::PastDecision ToProto(const LoggedDecision& decision) {
  v1::PastDecision message;
  message.set_frame(decision.time.frame);
  message.set_slot(decision.time.slot);
  ForEachGroup(decision.grants,
               [&](std::span<const Grant> grants) { AddPaperGroup(grants, message); });
  const float* received_snr = decision.received_snrs.data();
  ForEachGroup(decision.nr_grants, [&](std::span<const NrGrant> grants) {
    v1::PastGroup& group = AddGroup(grants.front().resource, message);
    for (const NrGrant& grant : grants) {
      v1::PastGrant& member = AddGrant(grant, group);
      member.set_received_db(FastLinearToDb(*received_snr++));
      member.set_bits(grant.tbs_bits);
      member.set_mcs(grant.mcs);
      member.set_transmission(grant.transmission);
    }
  });
  return message;
}

template <typename Fill>
void DecisionLog::Append(SlotTime time, Fill fill) {
  if (end_ - begin_ == ring_.size()) ++begin_;
  LoggedDecision& entry = ring_[end_++ % ring_.size()];
  grant_capacity_ -= entry.capacity();
  entry.time = time;
  fill(entry);
  grant_capacity_ += entry.capacity();
  while (grant_capacity_ > kMaxLoggedGrants && end_ - begin_ > 1) {
    grant_capacity_ -= std::exchange(ring_[begin_++ % ring_.size()], {}).capacity();
  }
}

void DecisionLog::Add(const Cell& cell) {
  Append(cell.decision().time,
         [&](LoggedDecision& entry) { entry.grants = cell.decision().grants; });
}

void DecisionLog::Add(const NrCell& cell) {
  Append(cell.decision().time, [&](LoggedDecision& entry) {
    entry.nr_grants = cell.decision().grants;
    const std::span<const float> received = cell.received_snrs().first(entry.nr_grants.size());
    entry.received_snrs.assign(received.begin(), received.end());
  });
}

}  // namespace noma
