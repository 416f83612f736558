// Applies CRC results to HARQ processes, and learns from them.
#pragma once

#include <span>
#include <vector>

#include "lib/nr/frame_accounts.h"

namespace noma {

// A device is failing after this many failures in a row, and is backed off after one more.
inline constexpr int kFailuresOfFailingDevice = 3;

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
    uint32_t row = 0;
    int64_t slot = 0;
    int decode_order = 0;
    bool decoded = false;
  };

  HarqProcess* FindProcess(std::optional<uint32_t> row, int64_t slot);
  void Learn(const HarqProcess& process, bool decoded, int64_t now, const RateTable& rates,
             NrDeviceRecord& device);
  void OnDecoded(const HarqProcess& process, uint32_t row);
  void OnFailed(HarqProcess& process, uint32_t row, const NrConfig& nr, const RateTable& rates);

  const Roster& roster_;
  NrDeviceTable& table_;
  LinkModel& link_;
  FrameAccounts& frames_;
  float delay_slots_ = 4;
  std::vector<Verdict> verdicts_;
};

}  // namespace noma
