// BucketSorter against std::sort, on the candidates of the paper's scenario with 20 slots and
// groups of 20.
//
// `speedup` is for the sort alone. `policy_slowdown` estimates the factor by which the whole policy
// would slow down with std::sort, by adding the difference between the sorts to the policy's time.
// The sorts are timed in even frames and the policy in odd ones, so that the branch predictor has
// not seen the keys before.
#include <algorithm>
#include <chrono>
#include <memory>
#include <utility>
#include <vector>

#include <benchmark/benchmark.h>

#include "lib/paper/cell.h"
#include "lib/paper/policies.h"
#include "lib/paper/search/bucket_sorter.h"
#include "lib/paper/search/candidates.h"
#include "lib/simulation/paper_scenario.h"

namespace noma {
namespace {

template <typename Work>
double MicrosecondsOf(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  const auto elapsed = std::chrono::steady_clock::now() - start;
  return std::chrono::duration<double, std::micro>(elapsed).count();
}

struct SortTotals {
  double bucket_us = 0;
  double std_us = 0;
  double policy_us = 0;
  double candidates = 0;
};

class SortTimer final : public Policy {
 public:
  SortTimer(const PolicyInfo& info, const PolicySettings& settings, SortTotals& totals)
      : policy_(info.make(settings)), sets_powers_(info.sets_powers), totals_(totals) {}

  void Choose(const Contenders& contenders, Group& group) override {
    const bool times_sorts = contenders.frame % 2 == 0;
    if (times_sorts) TimeSorts(contenders);
    const double policy_us = MicrosecondsOf([&] { policy_->Choose(contenders, group); });
    if (!times_sorts) totals_.policy_us += policy_us;
  }

 private:
  void TimeSorts(const Contenders& contenders) {
    ListKeys(contenders);
    totals_.candidates += candidates_.size();
    totals_.bucket_us += MicrosecondsOf(
        [&] { benchmark::DoNotOptimize(sorter_.Sort(candidates_, contenders.ids)); });
    // Pairs are faster to sort than indices. This leaves out BucketSorter's tie-break, which
    // favours std::sort.
    totals_.std_us += MicrosecondsOf([&] {
      pairs_.resize(candidates_.size());
      for (uint32_t i = 0; i < candidates_.size(); ++i) pairs_[i] = {candidates_.order_key[i], i};
      std::sort(pairs_.begin(), pairs_.end(),
                [](const auto& a, const auto& b) { return a.first < b.first; });
    });
  }

  // The keys by which the policy sorts: the due date of bms_power.h, or else the SNR.
  void ListKeys(const Contenders& contenders) {
    ListCandidateRows(contenders, candidates_.row);
    candidates_.max_interference.assign(candidates_.size(), 0);
    candidates_.min_power.assign(candidates_.size(), 0);
    candidates_.order_key.clear();
    for (const uint32_t row : candidates_.row) {
      const double due_db =
          contenders.headroom_db(row) + LinearToDb(1 + DbToLinear(contenders.min_sinr_db[row]));
      candidates_.order_key.push_back(sets_powers_ ? due_db : contenders.snr_db[row]);
    }
  }

  std::unique_ptr<Policy> policy_;
  bool sets_powers_;
  SortTotals& totals_;
  LinkBudgets candidates_;
  BucketSorter sorter_;
  std::vector<std::pair<double, uint32_t>> pairs_;
};

// One iteration is two frames. The counters are means for one slot.
void CompareSorts(benchmark::State& state, const char* policy) {
  const Scenario scenario{
      .devices = static_cast<int>(state.range(0)), .slots = 20, .max_group = 20};
  const CellConfig config = CellConfigOf(scenario);
  SortTotals totals;
  Cell cell = Cell::Create(config).value();
  cell.SetPolicy(std::make_unique<SortTimer>(*FindPolicy(policy, config.max_group).value(),
                                             PolicySettingsOf(config), totals));
  std::vector<SlotReport> reports;
  FrameNumber frame = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    for (const FrameNumber end = frame + 2; frame < end; ++frame) {
      GenerateFrame(scenario, frame, reports);
      for (const SlotReport& report : reports) {
        if (!cell.Schedule(report).ok()) return state.SkipWithError("the cell refused a report");
      }
    }
  }
  const auto slots = static_cast<double>(state.iterations() * scenario.slots);
  state.counters = {{"candidates", totals.candidates / slots},
                    {"bucket_us", totals.bucket_us / slots},
                    {"std_us", totals.std_us / slots},
                    {"policy_us", totals.policy_us / slots},
                    {"speedup", totals.std_us / totals.bucket_us},
                    {"policy_slowdown", 1 + (totals.std_us - totals.bucket_us) / totals.policy_us}};
}

[[maybe_unused]] const bool kRegistered = [] {
  for (const char* policy : {"bms-deadline", "bms-power"}) {
    for (const int devices : {100, 2'000, 50'000}) {
      benchmark::RegisterBenchmark(policy, CompareSorts, policy)
          ->Arg(devices)
          ->Iterations(1'000'000 / devices)
          ->Unit(benchmark::kMillisecond);
    }
  }
  return true;
}();

}  // namespace
}  // namespace noma
