// Runs traffic through an NR cell in closed loop, as a base station would, and measures the result.
//
// It reports every slot while any packet is outstanding, and skips idle frames. When the traffic
// ends it continues until each packet is delivered or lost.
#pragma once

#include <functional>
#include <optional>

#include "lib/simulation/nr_link.h"
#include "lib/simulation/nr_score.h"
#include "lib/simulation/nr_source.h"

namespace noma {

// Each may be empty. Frames are numbered as in the first source, except that before_slot gets the
// cell's numbers, which are higher if the cell has been used before.
struct NrRunHooks {
  std::function<bool(SlotTime)> before_slot;  // Returns false to stop the run.
  std::function<void(const NrDecision&)> on_decision;
  std::function<void(const PacketFate&)> on_fate;
  std::function<void(const FrameResult&)> on_result;
};

struct NrRunResult {
  NrScore score;
  // The cell's own results, summed.
  int64_t frames = 0;
  int64_t served = 0;
  int64_t devices_without_choice = 0;
  double charged_j = 0;
  // The same without the frames after the end of the traffic.
  int64_t frames_with_traffic = 0;
  int64_t served_with_traffic = 0;

  double mean_nsd() const {
    return frames_with_traffic == 0 ? 0
                                    : static_cast<double>(served_with_traffic) /
                                          static_cast<double>(frames_with_traffic);
  }
};

class NrRun {
 public:
  // With `replays_feedback` the sources are recordings, and only their own slots are reported.
  NrRun(const NrSetup& setup, uint64_t seed, bool replays_feedback, NrLink& link, NrRunHooks hooks);

  // A further source continues in the frame after the previous one ended, or in its own first frame
  // if that is later. Returns CANCELLED if a hook stopped the run.
  Status Play(NrSource& source);

  // Removes devices that have left. A source may call it between two slots.
  Status Remove(std::span<const DeviceId> devices);

  // Continues until no packet is outstanding, and waits for the cell's results.
  Status Drain();

  // Packets that are still outstanding count as lost only after Drain.
  NrRunResult Result();

 private:
  Status ShiftFrames(NrReport& input);
  Status PlayUntil(SlotTime end);
  Status PlaySlot(const NrReport& input);
  void TakeResults();

  const CellConfig cell_;
  const bool replays_feedback_;
  NrLink& link_;
  const NrRunHooks hooks_;
  NrScorer scorer_;
  NrNetwork network_;

  // Output frame = source frame + source_shift_. Cell frame = output frame + cell_shift_.
  std::optional<FrameNumber> source_shift_;
  FrameNumber cell_shift_ = 0;
  FrameNumber last_traffic_frame_ = 0;
  std::optional<SlotTime> next_slot_;  // In the cell's frames.

  NrReport empty_input_;
  NrReport report_;
  NrDecision decision_;
  std::vector<FrameResult> results_;
  NrRunResult result_;
};

// One run of `source` through a cell in this process.
StatusOr<NrRunResult> RunNrInProcess(const NrSetup& setup, uint64_t seed, NrSource& source,
                                     NrRunHooks hooks = {});

}  // namespace noma
