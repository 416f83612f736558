#include "client/sim/bench/workload.h"

#include <algorithm>

#include "lib/base/check.h"

namespace noma {

Workload::Workload(const Scenario& scenario, bool shuffle) : slots_(scenario.slots) {
  constexpr int64_t kPoolSamples = 8'000'000;
  const int64_t frames = std::clamp<int64_t>(kPoolSamples / scenario.devices / scenario.slots, 1,
                                             std::min(scenario.frames, 1000));
  std::vector<SlotReport> reports;
  for (int frame = 0; frame < frames; ++frame) {
    GenerateFrame(scenario, frame, reports);
    pool_.insert(pool_.end(), reports.begin(), reports.end());
  }
  if (!shuffle) return;
  Random random(scenario.seed);
  for (SlotReport& report : pool_) {
    ChannelReport& channel = report.channels.front();
    for (int64_t i = scenario.devices - 1; i > 0; --i) {
      const int64_t other = random.Between(0, i);
      std::swap(channel.devices[i], channel.devices[other]);
      std::swap(channel.snr_db[i], channel.snr_db[other]);
    }
  }
}

void Workload::Get(int64_t index, SlotReport& report) const {
  NOMA_DCHECK(index >= 0);
  report = pool_[index % std::ssize(pool_)];
  report.time.frame = index / slots_;
}

}  // namespace noma
