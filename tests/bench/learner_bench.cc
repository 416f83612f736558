// What a round costs an agent: hearing its 20 frame results, learning from them and drawing the
// next plan, for 10,000 devices in one fleet.
#include <numeric>
#include <string>
#include <vector>

#include <benchmark/benchmark.h>

#include "lib/learning/fleet.h"
#include "lib/learning/learners.h"

namespace noma {
namespace {

constexpr int kDevices = 10'000;

void FleetRound(benchmark::State& timer) {
  const std::string learner(Learners()[timer.range(0)].name);
  timer.SetLabel(learner);
  FleetConfig config{.learner = learner, .devices = std::vector<DeviceId>(kDevices)};
  std::iota(config.devices.begin(), config.devices.end(), DeviceId{0});
  Fleet fleet = Fleet::Create(config, 0).value();

  Random random(1);
  std::vector<FrameResult> results(config.settings.frames_per_round);
  for (FrameResult& result : results) {
    result.nsd = static_cast<int>(random.Between(0, config.settings.places_per_frame));
    for (const DeviceId device : config.devices) {
      result.devices.push_back({.device = device,
                                .outcome = static_cast<Outcome>(random.Between(0, 2)),
                                .choice_applied = true});
    }
  }
  FrameNumber frame = 0;
  while (timer.KeepRunning()) {
    for (FrameResult& result : results) {
      result.frame = frame++;
      benchmark::DoNotOptimize(fleet.Observe(result));
    }
  }
}

BENCHMARK(FleetRound)->DenseRange(0, std::ssize(Learners()) - 1)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace noma
