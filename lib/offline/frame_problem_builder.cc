#include "lib/offline/frame_problem_builder.h"

#include <algorithm>
#include <tuple>

#include <absl/container/flat_hash_map.h>

#include "lib/radio/sinr.h"

namespace noma {
namespace {

// A policy that records the candidates of each resource block and grants nothing.
class CandidateRecorder final : public Policy {
 public:
  CandidateRecorder(const CellConfig& config, CandidateFilter filter)
      : reference_power_dbm_(config.reference_power_dbm), filter_(filter) {
    problem_.max_group = config.max_group;
  }

  void Choose(const Contenders& contenders, Group& /*group*/) override {
    const std::vector<RankedCandidate> ranking = SortedCandidates(contenders);
    if (ranking.empty()) return;
    ResourceBlock block{.slot = contenders.slot, .rb = contenders.rb};
    for (const RankedCandidate& ranked : ranking) {
      const auto [entry, is_new] = packet_of_.try_emplace(ranked.id, problem_.packets.size());
      if (is_new) {
        problem_.packets.push_back(
            {.device = ranked.id, .power_dbm = contenders.power_dbm[ranked.row]});
      }
      block.candidates.emplace_back(ranked.candidate).packet = entry->second;
    }
    problem_.blocks.push_back(std::move(block));
  }

  FrameProblem Finish(std::span<const SlotReport> reports) {
    for (const SlotReport& report : reports) {
      for (const Packet& packet : report.packets) {
        const auto entry = packet_of_.find(packet.device);
        if (entry != packet_of_.end()) problem_.packets[entry->second].bits = packet.bits;
      }
    }
    return std::move(problem_);
  }

 private:
  struct RankedCandidate {
    float snr_db;
    DeviceId id;
    uint32_t row;
    BlockCandidate candidate;

    // Equal channels are ordered by the highest noise rise that includes the member itself. This
    // is Jackson's earliest-due-date rule, so a group decodes in this order if it does in any.
    auto order() const { return std::tuple(snr_db, candidate.max_rise + candidate.received, id); }
  };

  std::vector<RankedCandidate> SortedCandidates(const Contenders& contenders) const {
    std::vector<RankedCandidate> ranking;
    for (uint32_t row = 0; row < contenders.size(); ++row) {
      const double headroom_db = contenders.headroom_db(row);
      const bool decodes_alone = headroom_db >= Interference().min_headroom_db();
      if (!decodes_alone && (filter_ != CandidateFilter::kAll || headroom_db == -kInfinity)) {
        continue;
      }
      const double received_db =
          ReceivedDb(contenders, {row, contenders.power_dbm[row]}, reference_power_dbm_);
      ranking.push_back(
          {contenders.snr_db[row],
           contenders.ids[row],
           row,
           {.received_db = received_db,
            .received = DbToLinear(received_db),
            .max_rise =
                decodes_alone ? std::max(DbToLinear(headroom_db + kSinrToleranceDb), 1.0) : 0}});
    }
    std::sort(
        ranking.begin(), ranking.end(),
        [](const RankedCandidate& a, const RankedCandidate& b) { return a.order() < b.order(); });
    return ranking;
  }

  double reference_power_dbm_;
  CandidateFilter filter_;
  FrameProblem problem_;
  absl::flat_hash_map<DeviceId, int> packet_of_;
};

}  // namespace

StatusOr<FrameProblemBuilder> FrameProblemBuilder::Create(CellConfig config,
                                                          CandidateFilter filter) {
  if (config.device_defaults.battery_j && config.charge == Charge::kGrant) {
    return Invalid(
        "an offline policy solves each frame by itself, but with battery_j and charge = grant one "
        "frame's grants change the next frame's powers; use charge = choice or no battery");
  }
  config.policy = CellConfig().policy;
  NOMA_ASSIGN_OR_RETURN(Cell cell, Cell::Create(config));
  return FrameProblemBuilder(std::move(cell), filter);
}

StatusOr<FrameProblem> FrameProblemBuilder::Build(std::span<const SlotReport> reports) {
  if (reports.empty() || reports.front().time.frame != reports.back().time.frame) {
    return Invalid("an offline policy takes the reports of exactly one frame");
  }
  auto policy = std::make_unique<CandidateRecorder>(cell_.config(), filter_);
  CandidateRecorder& recorder = *policy;
  cell_.SetPolicy(std::move(policy));
  for (const SlotReport& report : reports) NOMA_RETURN_IF_ERROR(cell_.Schedule(report));
  if (cell_.frame_is_open() || cell_.closed_frames().empty()) {
    return Invalid("the last report of frame {} does not end it", reports.back().time.frame);
  }
  FrameProblem problem = recorder.Finish(reports);
  problem.idle_result = cell_.closed_frames().back();
  return problem;
}

}  // namespace noma
