// One policy, online or offline, playing whole frames in a cell of its own.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "lib/offline/offline_policies.h"

namespace noma {

using FrameReports = std::vector<SlotReport>;

struct FrameScore {
  int packets = 0;
  int served = 0;
  double sent_j = 0;  // By the granted transmissions.
  double charged_j = 0;
  std::vector<DeviceId> served_devices;

  // From an offline policy only; see OfflineFrame.
  int upper_bound = 0;
  int servable = 0;
};

class Player {
 public:
  // Plays config.policy.
  static StatusOr<std::unique_ptr<Player>> Create(const CellConfig& config,
                                                  const OfflineSettings& offline);
  virtual ~Player() = default;

  // Carries on from the frames of the last call. Returns a score for each frame.
  virtual StatusOr<std::vector<FrameScore>> Play(std::span<const FrameReports> frames,
                                                 int threads) = 0;
};

}  // namespace noma
