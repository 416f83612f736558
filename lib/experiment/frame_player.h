// One policy, online or offline, playing whole frames in a cell of its own.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "lib/offline/offline_policies.h"
#include "lib/simulation/paper_receiver.h"

namespace noma {

using FrameReports = std::vector<SlotReport>;

struct PlayerSettings {
  OfflineSettings offline;
  ReceiverConfig receiver;  // An offline policy needs a perfect one.
  bool keeps_grants = false;
};

struct PlayedGrant {
  SlotTime time;
  Grant grant;
  bool is_decoded = true;
};

struct FrameScore {
  int packets = 0;
  int served = 0;     // The packets that the receiver decoded.
  double sent_j = 0;  // By the granted transmissions.
  double charged_j = 0;
  std::vector<DeviceId> served_devices;
  std::vector<PlayedGrant> grants;  // Empty unless they are kept.

  // From an offline policy only; see OfflineFrame.
  int upper_bound = 0;
  int servable = 0;
};

class Player {
 public:
  // Plays config.policy, or `policy` if it is not null. config.policy must then be an online one.
  static StatusOr<std::unique_ptr<Player>> Create(const CellConfig& config,
                                                  const PlayerSettings& settings,
                                                  std::unique_ptr<Policy> policy = nullptr);
  virtual ~Player() = default;

  // Continues from the frames of the last call. The last report of each frame must end it. Returns
  // a score for each frame.
  virtual StatusOr<std::vector<FrameScore>> Play(std::span<const FrameReports> frames,
                                                 int threads) = 0;
};

// The online policies that are defined for this group size.
std::vector<std::string> OnlinePoliciesFor(int max_group);

}  // namespace noma
