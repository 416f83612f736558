// Applies CRC results to HARQ processes, and learns from them.
#pragma once

#include <array>
#include <vector>

#include "lib/nr/frame_accounts.h"

namespace noma {

class HarqFeedback {
 public:
  HarqFeedback(const Roster& roster, NrDeviceTable& table, LinkModel& link, FrameAccounts& frames)
      : roster_(roster), table_(table), link_(link), frames_(frames) {}

  // `now` is the count of slots at the report's time.
  void Apply(const NrReport& report, int64_t now, const CellConfig& config, const RateTable& rates);

  // The slots that feedback has lately taken to come.
  float delay_slots() const { return delay_slots_; }

 private:
  struct Verdict {
    int64_t slot = 0;
    UplinkIndex uplink = 0;
    bool decoded = false;
  };

  void SortByDecodeOrder(const NrReport& report, int64_t now, const CellConfig& config);
  void LearnForCell(const HarqProcess& process, bool decoded, const RateTable& rates);
  void OnDecoded(const HarqProcess& process, Uplink& uplink);
  void OnFailed(HarqProcess& process, Uplink& uplink, const NrConfig& nr, const RateTable& rates);

  const Roster& roster_;
  NrDeviceTable& table_;
  LinkModel& link_;
  FrameAccounts& frames_;
  float delay_slots_ = 4;
  // The link model learns from one first transmission in so many.
  int sampling_period_ = 1;
  int since_last_sample_ = 0;

  // Kept between slots for their capacity.
  std::vector<UplinkIndex> uplinks_;
  std::array<std::vector<Verdict>, kMaxNrGroup> verdicts_;  // By decoding order.
};

}  // namespace noma
