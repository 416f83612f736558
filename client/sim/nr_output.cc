#include "client/sim/nr_output.h"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "lib/base/check.h"

namespace noma {

nlohmann::ordered_json ScoreAsJson(const NrScore& score, const CellConfig& cell) {
  NOMA_DCHECK(cell.nr.has_value());
  return {{"packets", score.packets},
          {"delivered", score.delivered},
          {"loss", score.loss},
          {"weakest_tenth_loss", score.weakest_tenth_loss},
          {"delay_slots", {{"p50", score.delay_slots_p50}, {"p99", score.delay_slots_p99}}},
          {"jain", score.jain},
          {"first_transmission_bler", score.first_transmission_bler()},
          {"grants", score.air.grants},
          {"mean_group", score.mean_group()},
          {"prb_use", score.PrbUse(cell.nr->prbs)},
          {"throughput_mbps", ThroughputMbps(score, cell)},
          {"energy_j", score.air.energy_j}};
}

std::string Percent(double share) { return fmt::format("{:.2f}%", 100 * share); }

std::string NoteOnLoad(std::span<const NrScore> scores, const CellConfig& cell) {
  NOMA_DCHECK(!scores.empty() && cell.nr.has_value());
  if (std::ranges::any_of(scores, &NrScore::has_full_buffers)) {
    return "\nWith full buffers a packet is one block, so compare throughput and not loss or "
           "delay.\n";
  }
  // In a lightly loaded cell, packets have the minimum delay and groups have one device.
  const int least_delay_slots = cell.grant_lead_slots + TddPattern(cell).length();
  const auto is_lightly_loaded = [&](const NrScore& score) {
    return score.delay_slots_p50 <= least_delay_slots && score.mean_group() < 1.05 &&
           score.PrbUse(cell.nr->prbs) < 0.9 && score.loss < 0.05;
  };
  const auto [least, most] = std::ranges::minmax(scores, {}, &NrScore::loss);
  constexpr double kSmallLoss = 0.002;
  const bool is_too_light =
      scores.size() > 1 ? most.loss < kSmallLoss || (most.loss - least.loss < kSmallLoss &&
                                                     std::ranges::all_of(scores, is_lightly_loaded))
                        : is_lightly_loaded(most);
  if (!is_too_light) return "";
  return "\nThis load is too light to tell policies apart. Raise it with --load when you generate "
         "or\n"
         "import, give fewer --prbs, or let `noma-sim capacity` find what each carries.\n";
}

}  // namespace noma
