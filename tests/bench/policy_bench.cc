// Time from a slot's columns to its group, in the paper's scenario with 20 slots and groups of 20.
//
// Every frame is new, so the branch predictor cannot learn a slot. The policy runs inside a cell,
// so its columns are as warm as in the server. The textbook runs on the same frames, in turn.
#include <algorithm>
#include <chrono>
#include <memory>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include "lib/paper/cell.h"
#include "lib/paper/policies.h"
#include "lib/paper/policies/bms.h"
#include "lib/simulation/paper_scenario.h"

namespace noma {
namespace {

class Stopwatch final : public Policy {
 public:
  Stopwatch(std::unique_ptr<Policy> policy, std::vector<double>& times_us)
      : policy_(std::move(policy)), times_us_(times_us) {}

  void Choose(const Contenders& contenders, Group& group) override {
    const auto start = std::chrono::steady_clock::now();
    policy_->Choose(contenders, group);
    const auto elapsed = std::chrono::steady_clock::now() - start;
    times_us_.push_back(std::chrono::duration<double, std::micro>(elapsed).count());
  }

 private:
  std::unique_ptr<Policy> policy_;
  std::vector<double>& times_us_;
};

Cell TimedCell(const CellConfig& config, decltype(PolicyInfo::make) make,
               std::vector<double>& times_us) {
  Cell cell = Cell::Create(config).value();
  cell.SetPolicy(std::make_unique<Stopwatch>(make(PolicySettingsOf(config)), times_us));
  return cell;
}

double Percentile(std::vector<double> values, size_t percent) {
  const auto nth = values.begin() + values.size() * percent / 100;
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

struct Variant {
  const char* policy = "";
  double power_step_db = 0;
  int64_t target = 0;  // One of Highway's instruction sets; 0 for the best.
};

// One iteration is a frame, and its time is that of the frame's mean slot.
void Decide(benchmark::State& state, const Variant& variant) {
  hwy::SetSupportedTargetsForTest(variant.target);
  const Scenario scenario{
      .devices = static_cast<int>(state.range(0)), .slots = 20, .max_group = 20};
  CellConfig config = CellConfigOf(scenario);
  config.power_step_db = variant.power_step_db;
  std::vector<double> policy_us;
  std::vector<double> textbook_us;
  Cell cell =
      TimedCell(config, FindPolicy(variant.policy, config.max_group).value()->make, policy_us);
  Cell textbook = TimedCell(config, MakeTextbookBms, textbook_us);

  std::vector<SlotReport> reports;
  FrameNumber frame = 0;
  double served = 0;
  size_t differing_slots = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    GenerateFrame(scenario, frame++, reports);
    for (const SlotReport& report : reports) {
      if (!cell.Schedule(report).ok() || !textbook.Schedule(report).ok()) {
        state.SkipWithError("the cell refused a report");
        return;
      }
      served += cell.decision().grants.size();
      differing_slots += cell.decision() != textbook.decision();
    }
    const double frame_us = std::accumulate(policy_us.end() - scenario.slots, policy_us.end(), 0.0);
    state.SetIterationTime(frame_us / scenario.slots * 1e-6);
  }
  state.counters = {{"p50_us", Percentile(policy_us, 50)},
                    {"p99_us", Percentile(policy_us, 99)},
                    {"textbook_p50_us", Percentile(textbook_us, 50)},
                    {"speedup", Percentile(textbook_us, 50) / Percentile(policy_us, 50)},
                    {"nsd", served / frame},
                    {"differing_slots", differing_slots}};
}

void Register(const std::string& name, const Variant& variant) {
  for (const int devices : {2'000, 5'000, 50'000}) {
    benchmark::RegisterBenchmark(name.c_str(), Decide, variant)
        ->Arg(devices)
        ->Iterations(600'000 / devices)
        ->UseManualTime()
        ->Unit(benchmark::kMicrosecond);
  }
}

[[maybe_unused]] const bool kRegistered = [] {
  for (const char* policy : {"bms", "bms-deadline", "bms-power"}) Register(policy, {policy});
  Register("bms-power:1-dB-steps", {.policy = "bms-power", .power_step_db = 1});
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    Register(std::string("bms:") + hwy::TargetName(target), {.policy = "bms", .target = target});
  }
  return true;
}();

}  // namespace
}  // namespace noma
