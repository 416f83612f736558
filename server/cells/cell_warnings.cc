#include "server/cells/cell_warnings.h"

#include <utility>

#include "lib/cell/explanation.h"

namespace noma {

CellWarnings::Text CellWarnings::CheckFailedGrants(const CellKind& cell,
                                                   const FrameResult& result) {
  if (result.failed_grants + result.late_failed_grants == 0) return nullptr;
  if (std::exchange(has_warned_of_failures_, true)) return nullptr;
  const std::optional<std::string> warning = ExplainFailedGrants(cell.config());
  if (!warning) return nullptr;
  return [text = *warning] { return text; };
}

CellWarnings::Text CellWarnings::CheckNoService(const CellKind& cell, const std::string& cell_id,
                                                const FrameResult& result) {
  constexpr int kLosingFrames = 5;
  if ((result.nr ? result.nr->packets_delivered : result.nsd) > 0) {
    has_served_ = true;
    losing_frames_ = 0;
    return nullptr;
  }
  if (result.packets_expired() == 0 || has_warned_of_no_service_) return nullptr;
  // A healthy cell can also serve no device late in a round, when the batteries are empty.
  const int min_losing_frames = kLosingFrames + (has_served_ ? cell.config().frames_per_round : 0);
  const std::optional<DeviceRow> row = cell.counts().last_losing_row();
  if (++losing_frames_ < min_losing_frames || !row) return nullptr;
  has_warned_of_no_service_ = true;
  return [cell_id, frames = losing_frames_, story = cell.StoryOf(*row), config = cell.config()] {
    return fmt::format(
        "{} frames have lost packets and delivered none. {} `noma-ctl devices {}` has the others.",
        frames, Explain(story, config), cell_id);
  };
}

}  // namespace noma
