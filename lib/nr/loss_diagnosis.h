// Why an NR cell lost a packet, judged by the state of its device when the loss is counted.
//
// The test is whether the device could have sent its data in time if it had been alone in the cell,
// at its reported SNR less a margin. If so, and no other cause applies, it was crowded out.
#pragma once

#include "lib/cell/devices.h"
#include "lib/nr/device_table.h"

namespace noma {

// A temporary view of the parts of a cell that the diagnosis needs.
struct LossDiagnosis {
  const CellConfig& config;
  const TddPattern& pattern;
  const RateTable& rates;
  const Devices& devices;
  const NrDeviceTable& table;
  double cell_snr_offset_db = 0;
  AbsoluteSlot now{};  // The same slot as `time`.
  SlotTime time;
  AbsoluteSlot last_contended_slot{};  // The last slot with more than one candidate.

  Loss Diagnose(const Uplink& uplink, const FinishedPacket& packet) const;
};

}  // namespace noma
