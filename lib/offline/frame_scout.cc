#include "lib/offline/frame_scout.h"

#include <algorithm>
#include <tuple>

#include <absl/container/flat_hash_map.h>

#include "lib/radio/sinr.h"

namespace noma {
namespace {

// Writes down the candidates of each resource block, and picks none.
class Onlooker final : public Policy {
 public:
  explicit Onlooker(const CellConfig& config) : reference_power_dbm_(config.reference_power_dbm) {
    problem_.max_group = config.max_group;
  }

  void Choose(const Contenders& contenders, Group& /*group*/) override {
    const std::vector<Sighting> sightings = SortedCandidates(contenders);
    if (sightings.empty()) return;
    ResourceBlock block{.slot = contenders.slot, .rb = contenders.rb};
    for (const Sighting& sighting : sightings) {
      const auto [entry, is_new] = packet_of_.try_emplace(sighting.id, problem_.packets.size());
      if (is_new) {
        problem_.packets.push_back({.device = sighting.id,
                                    .power_dbm = contenders.power_dbm[sighting.row],
                                    .min_sinr_db = contenders.min_sinr_db[sighting.row]});
      }
      block.candidates.emplace_back(sighting.candidate).packet = entry->second;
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
  struct Sighting {
    float snr_db;
    DeviceId id;
    uint32_t row;
    BlockCandidate candidate;

    // Among equal channels, the load that a member may leave behind acts as a due date, and
    // earliest due date first fits whenever any order does (Jackson's rule).
    auto order() const { return std::tuple(snr_db, candidate.max_load + candidate.received, id); }
  };

  std::vector<Sighting> SortedCandidates(const Contenders& contenders) const {
    std::vector<Sighting> sightings;
    for (uint32_t row = 0; row < contenders.size(); ++row) {
      const double headroom_db = contenders.headroom_db(row);
      if (headroom_db < Interference().min_headroom_db()) continue;
      const double received_db =
          ReceivedDb(contenders, {row, contenders.power_dbm[row]}, reference_power_dbm_);
      sightings.push_back(
          {contenders.snr_db[row],
           contenders.ids[row],
           row,
           {.received_db = received_db,
            .received = DbToLinear(received_db),
            .max_load = std::max(DbToLinear(headroom_db + kSinrToleranceDb), 1.0)}});
    }
    std::sort(sightings.begin(), sightings.end(),
              [](const Sighting& a, const Sighting& b) { return a.order() < b.order(); });
    return sightings;
  }

  double reference_power_dbm_;
  FrameProblem problem_;
  absl::flat_hash_map<DeviceId, int> packet_of_;
};

}  // namespace

StatusOr<FrameScout> FrameScout::Create(CellConfig config) {
  if (config.device_defaults.battery_j && config.charge == Charge::kGrant) {
    return Invalid(
        "an offline policy solves each frame by itself, but with battery_j and charge = grant one "
        "frame's grants change the next frame's powers; use charge = choice or no battery");
  }
  config.policy = CellConfig().policy;
  NOMA_ASSIGN_OR_RETURN(Cell cell, Cell::Create(config));
  return FrameScout(std::move(cell));
}

StatusOr<FrameProblem> FrameScout::Pose(std::span<const SlotReport> reports) {
  if (reports.empty() || reports.front().time.frame != reports.back().time.frame) {
    return Invalid("an offline policy takes the reports of exactly one frame");
  }
  auto policy = std::make_unique<Onlooker>(cell_.config());
  Onlooker& onlooker = *policy;
  cell_.SetPolicy(std::move(policy));
  for (const SlotReport& report : reports) NOMA_RETURN_IF_ERROR(cell_.Schedule(report));
  if (cell_.frame_is_open() || cell_.closed_frames().empty()) {
    return Invalid("the last report of frame {} does not end it", reports.back().time.frame);
  }
  FrameProblem problem = onlooker.Finish(reports);
  problem.idle_result = cell_.closed_frames().back();
  return problem;
}

}  // namespace noma
