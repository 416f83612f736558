// Why an NR cell lost a packet, judged by the state of its device when the loss is counted.
//
// The test is whether the device could have sent its data in time with the carrier to itself, at
// its reported SNR less a margin. If so, and nothing else held it back, it was crowded out.
#pragma once

#include "lib/cell/devices.h"
#include "lib/nr/device_table.h"

namespace noma {

// It refers to the parts of a cell, and is made anew for each report.
struct LossDiagnosis {
  const CellConfig& config;
  const TddPattern& pattern;
  const RateTable& rates;
  const Devices& devices;
  const NrDeviceTable& table;
  double cell_snr_offset_db = 0;
  int64_t now = 0;  // The count of slots at `time`.
  SlotTime time;
  int64_t last_shared_slot = 0;  // The last in which several devices could be granted.

  Loss Diagnose(const Uplink& uplink, const SettledPacket& packet) const;
};

}  // namespace noma
