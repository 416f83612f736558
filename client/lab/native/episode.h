// A run that advances one frame for each action: the core of the Gymnasium environment.
//
// An action reaches the cell through the calls behind the RPCs UpdateDevices and ChoosePowers, and
// an observation is read from the stories behind ListDevices. So both mean the same in a live cell.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "client/lab/native/inputs.h"

namespace noma::lab {

enum class ActionKind { kWeights, kPowerLevels };

// One device's row of an observation.
struct DeviceObservation {
  float snr_db = 0;
  float waiting_packets = 0;
  float delivered_packets = 0;  // Since the last observation.
  float battery_share = 1;
};

// The SNR of a device that has had no report.
inline constexpr float kUnreportedSnrDb = -kMaxAbsSnrDb;

struct StepResult {
  int nsd = 0;
  int delivered_packets = 0;
  int lost_packets = 0;
  bool is_last = false;
};

class Episode {
 public:
  // `inputs` must outlive the episode. `devices` is from DevicesOf.
  static StatusOr<std::unique_ptr<Episode>> Start(InputFactory& inputs, uint64_t run,
                                                  const std::string& policy, ActionKind kind,
                                                  const std::vector<DeviceId>& devices);
  virtual ~Episode() = default;

  // Plays the next frame. `action` has a weight or a level for each device.
  virtual StatusOr<StepResult> Step(std::span<const double> action) = 0;

  // A row for each device, valid until the next call. Each call restarts the count of deliveries.
  virtual std::span<const DeviceObservation> Observe() = 0;
};

// The devices of the experiment's data, in order of id.
StatusOr<std::vector<DeviceId>> DevicesOf(InputFactory& inputs);

}  // namespace noma::lab
