// Applies CRC results to HARQ processes, and updates link adaptation from them.
#pragma once

#include <array>
#include <vector>

#include "lib/nr/frame_accounts.h"

namespace noma {

class HarqFeedback {
 public:
  HarqFeedback(const Roster& roster, NrDeviceTable& table, LinkModel& link, FrameAccounts& frames)
      : roster_(roster), table_(table), link_(link), frames_(frames) {}

  // `now` is the slot of the report.
  void Apply(const NrReport& report, AbsoluteSlot now, const CellConfig& config,
             const RateTable& rates);

  // A moving average of the slots from a transmission to its feedback.
  float delay_slots() const { return delay_slots_; }

 private:
  struct CrcResult {
    AbsoluteSlot slot{};
    UplinkIndex uplink = kNoUplink;
    bool decoded = false;
  };

  void SortByDecodeOrder(const NrReport& report, AbsoluteSlot now, const CellConfig& config);
  void LearnForCell(const HarqProcess& process, bool decoded, const RateTable& rates);
  void OnDecoded(const HarqProcess& process, Uplink& uplink);
  void OnFailed(HarqProcess& process, Uplink& uplink, const NrConfig& nr, const RateTable& rates);

  const Roster& roster_;
  NrDeviceTable& table_;
  LinkModel& link_;
  FrameAccounts& frames_;
  float delay_slots_ = 4;
  // The link model is updated from every n-th first transmission.
  int sampling_period_ = 1;
  int since_last_sample_ = 0;

  // Scratch space, reused to avoid allocation.
  std::vector<UplinkIndex> uplinks_;
  std::array<std::vector<CrcResult>, kMaxNrGroup> results_;  // By decoding order.
};

}  // namespace noma
