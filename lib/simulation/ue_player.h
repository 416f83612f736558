// Simulates a testbed's UEs between two of its samples, with constant channels and evenly spaced
// packets.
#pragma once

#include <span>
#include <vector>

#include "lib/base/random.h"
#include "lib/cell/config.h"
#include "lib/nr/messages.h"

namespace noma {

struct UeLoad {
  DeviceId device = 0;
  float snr_db = 0;  // On one PRB, with all of the reference power in it.
  double bytes_per_second = 0;
  int packet_bytes = 1;
};

double BytesPerSecond(std::span<const UeLoad> ues);

class UePlayer {
 public:
  UePlayer(const CellConfig& cell, uint64_t seed)
      : slot_seconds_(cell.slot_seconds), random_(seed) {}

  // Replaces all UEs. A UE that was already there keeps the time to its next packet.
  void Set(std::span<const UeLoad> ues);
  bool empty() const { return ues_.empty(); }

  // Adds the next slot to `input`. A UE's packets of one slot are one arrival.
  void AddSlot(NrReport& input);

 private:
  struct PlayedUe {
    UeLoad load;
    double packets_due = 0;
  };

  const double slot_seconds_;
  Random random_;
  std::vector<PlayedUe> ues_;
  bool has_new_channels_ = false;
};

}  // namespace noma
