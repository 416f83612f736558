#include "lib/offline/schedule_checker.h"

#include <algorithm>

#include "lib/base/check.h"
#include "lib/radio/group_checker.h"
#include "lib/radio/sinr.h"

namespace noma {
namespace {

// The sum over the pieces of one packet.
struct PacketTotal {
  uint64_t bits = 0;
  double power_share = 0;  // Of the chosen power.
};

Status AppendGrants(const FrameProblem& problem, const CellConfig& cell, const ResourceBlock& block,
                    std::span<const Piece> pieces, std::vector<PacketTotal>& totals,
                    std::vector<Grant>& grants) {
  NOMA_DCHECK(std::is_sorted(pieces.begin(), pieces.end(),
                             [](const Piece& a, const Piece& b) { return a.member < b.member; }));
  const size_t first = grants.size();
  int order = static_cast<int>(pieces.size());
  grants.resize(first + order);
  std::vector<Transmission> group(order);
  Interference interference;
  for (const Piece& piece : pieces) {
    const BlockCandidate& candidate = block.candidates[piece.member];
    const CandidatePacket& packet = problem.packets[candidate.packet];
    const double backoff_db = static_cast<double>(packet.power_dbm) - piece.power_dbm;
    const double received_db = candidate.received_db - backoff_db;
    group[--order] = {packet.device, received_db, RequiredSinrDb(cell, piece.bits)};
    grants[first + order] = {.rb = block.rb,
                             .decode_order = order,
                             .device = packet.device,
                             .power_dbm = piece.power_dbm,
                             .sinr_db = static_cast<float>(received_db - interference.rise_db()),
                             .bits = piece.bits};
    interference.Add(received_db);
    totals[candidate.packet].bits += piece.bits;
    totals[candidate.packet].power_share += DbToLinear(-backoff_db);
  }
  return CheckGroup(group, problem.max_group);
}

Status CheckTotal(const CandidatePacket& packet, const PacketTotal& total) {
  if (total.bits != packet.bits) {
    return Invalid("device {} sends {} bits of a packet of {}", packet.device, total.bits,
                   packet.bits);
  }
  if (total.power_share > DbToLinear(kSinrToleranceDb)) {  // Powers are rounded to floats.
    return Invalid("device {} spends {:.3f} times the energy of its chosen power", packet.device,
                   total.power_share);
  }
  return OkStatus();
}

}  // namespace

StatusOr<CheckedSchedule> CheckSchedule(const FrameProblem& problem, const CellConfig& cell,
                                        const FrameSchedule& schedule) {
  NOMA_DCHECK(schedule.groups.size() == problem.blocks.size());
  CheckedSchedule checked;
  std::vector<Decision>& decisions = checked.decisions;
  std::vector<PacketTotal> totals(problem.packets.size());
  for (size_t i = 0; i < problem.blocks.size(); ++i) {
    if (schedule.groups[i].empty()) continue;
    const SlotTime time{problem.idle_result.frame, problem.blocks[i].slot};
    if (decisions.empty() || decisions.back().time != time) decisions.push_back({time});
    const Status status = AppendGrants(problem, cell, problem.blocks[i], schedule.groups[i], totals,
                                       decisions.back().grants);
    if (!status.ok()) return Invalid("slot {}: {}", time.slot, MessageOf(status));
  }
  for (size_t packet = 0; packet < totals.size(); ++packet) {
    if (totals[packet].bits == 0) continue;
    NOMA_RETURN_IF_ERROR(CheckTotal(problem.packets[packet], totals[packet]));
    ++checked.served;
  }
  return checked;
}

}  // namespace noma
