#pragma once

#include <optional>
#include <string>

#include "lib/base/ids.h"

namespace noma {

// One transmission that the gNB received.
struct PuschUse {
  int prbs = 0;
  int symbols = 0;
  int tbs_bytes = 0;
  bool crc_ok = false;
};

// What one record of a log says about one UE. What the record does not say is absent.
struct UeReport {
  DeviceId device = 0;  // An RNTI is its own id, in whichever base the log prints it.
  std::string name;     // As a trace would have it.
  std::string cell;     // Such as the PCI. Two cells may use one RNTI. Empty if unknown.
  double seconds = 0;   // On the log's clock, whose origin depends on the format.

  // The UE has left, and a later report with its RNTI is of another UE. Nothing below is set.
  bool is_removed = false;

  std::optional<double> snr_db;        // After power control. Absent while the UE is idle.
  std::optional<double> headroom_db;   // The last power headroom report.
  std::optional<double> buffer_bytes;  // Absent if it only repeats an idle UE's last report.

  // Uplink traffic that arrived since the UE's last report. A format gives one of the two.
  std::optional<double> bits_per_second;
  std::optional<double> received_bytes;

  std::optional<double> prbs;  // Granted since the UE's last report, summed over slots.
  std::optional<PuschUse> pusch;
};

}  // namespace noma
