#include "lib/nr/frame_accounts.h"

#include <utility>

#include "lib/base/check.h"

namespace noma {

void FrameAccounts::Open(FrameNumber frame, const CellConfig& config) {
  NOMA_DCHECK(!is_open_ && WouldOpen(frame));
  tally_ = {.frame = frame,
            .skipped_slots = config.slots_per_frame,
            .skipped_frames = next_reported_ == 0 ? 0 : frame - next_reported_};
  next_reported_ = frame + 1;
  is_open_ = true;
  ++serial_;
  DecideIn(frame, config);
}

void FrameAccounts::DecideIn(FrameNumber frame, const CellConfig& config) {
  if (frame < next_decided_) return;
  if (is_deciding_) {
    RecordBatteries(decided_);
    fully_decided_.push_back(std::move(decided_));
  }
  const FrameNumber round = config.frames_per_round;
  const bool opens_round = next_decided_ == 0 || frame / round != (next_decided_ - 1) / round;
  decided_ = {.frame = frame};
  next_decided_ = frame + 1;
  is_deciding_ = true;
  devices_.OpenFrame(opens_round, decided_);
}

void FrameAccounts::Close() {
  NOMA_DCHECK(is_open_);
  if (is_deciding_ && decided_.frame <= tally_.frame) {
    RecordBatteries(decided_);
    fully_decided_.push_back(std::move(decided_));
    is_deciding_ = false;
  }
  // Frames that were decided and never reported have no result, so this one takes their energy.
  bool has_batteries = false;
  for (FrameResult& decided : fully_decided_) {
    if (decided.frame > tally_.frame) break;
    tally_.energy_j += decided.energy_j;
    if (decided.frame != tally_.frame) continue;
    tally_.devices_without_choice = decided.devices_without_choice;
    tally_.empty_batteries = decided.empty_batteries;
    tally_.devices = std::move(decided.devices);
    has_batteries = true;
  }
  std::erase_if(fully_decided_,
                [&](const FrameResult& past) { return past.frame <= tally_.frame; });
  if (!has_batteries) RecordBatteries(tally_);  // No slot of this frame was decided.

  for (DeviceResult& device : tally_.devices) device.outcome = OutcomeOf(device.device);
  tally_.nr = std::exchange(totals_, {});
  spare_devices_ = std::exchange(closed_[closed_count_++], std::move(tally_)).devices;
  is_open_ = false;
}

void FrameAccounts::ForgetRemovedDevices() {
  for (FrameResult& decided : fully_decided_) {
    std::erase_if(decided.devices, [&](const DeviceResult& device) {
      return !devices_.roster().Find(device.device);
    });
  }
}

void FrameAccounts::RecordBatteries(FrameResult& result) {
  result.devices = std::move(spare_devices_);
  result.devices.clear();
  devices_.CloseFrame([](DeviceRow /*row*/) { return Outcome::kNoPacket; }, result);
}

Outcome FrameAccounts::OutcomeOf(DeviceId id) const {
  const NrDeviceRecord& device = table_[*devices_.roster().Find(id)];
  if (device.outcome_frame == serial_) return device.outcome;
  const bool is_waiting = device.uplink != kNoUplink && !table_.uplink(device.uplink).queue.empty();
  return is_waiting ? Outcome::kExpired : Outcome::kNoPacket;
}

}  // namespace noma
