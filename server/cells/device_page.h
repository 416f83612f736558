// The parts of ListDevices that need no lock: selecting the devices of a page, and writing the
// response.
#pragma once

#include <optional>
#include <vector>

#include "lib/cell/config.h"
#include "lib/cell/story.h"
#include "noma/v1/scheduler.pb.h"

namespace noma {

// A device's sort key. When the list is sorted by id, `lost` is 0 for every device.
struct DeviceKey {
  uint64_t lost = 0;
  DeviceId device = 0;

  bool operator<(const DeviceKey& other) const {
    return lost != other.lost ? lost > other.lost : device < other.device;
  }
  bool operator==(const DeviceKey&) const = default;
};

class DevicePage {
 public:
  static StatusOr<DevicePage> Of(const v1::ListDevicesRequest& request);

  DeviceKey KeyOf(DeviceId device, uint64_t lost) const { return {is_by_loss_ ? lost : 0, device}; }

  // Returns the page's devices among `keys`, and sets the token of the next page.
  std::vector<DeviceId> Select(std::vector<DeviceKey> keys,
                               v1::ListDevicesResponse& response) const;

  void Write(std::vector<DeviceStory> stories, const CellConfig& config,
             const ByLossReason<uint64_t>& cell_losses, v1::ListDevicesResponse& response) const;

 private:
  bool is_by_loss_ = false;
  size_t size_ = 0;
  std::optional<DeviceKey> after_;
};

}  // namespace noma
