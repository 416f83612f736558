// What the tuning for speed must keep true. Nothing here is timed.
#include <hwy/targets.h>

#include "lib/nr/policies.h"
#include "tests/lib/nr/closed_loop.h"
#include "tests/support/count_allocations.h"

namespace noma {
namespace {

struct Recording {
  std::vector<NrReport> reports;
  std::vector<NrDecision> decisions;
};

Recording Record(const NrSetup& setup, const NrScenario& scenario) {
  Recording recording;
  ClosedLoop loop(setup);
  loop.edit_report = [&](NrReport& report) {
    if (!recording.reports.empty()) recording.decisions.push_back(loop.cell->decision());
    recording.reports.push_back(report);
  };
  EXPECT_THAT(loop.Play(scenario), IsOk());
  recording.decisions.push_back(loop.cell->decision());
  return recording;
}

TEST(NrSpeed, EveryInstructionSetGivesTheGrantsOfThePlainKernels) {
  const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  for (const std::string policy : {"bms", "bms-power"}) {
    NrSetup setup = SmallSetup(policy, 12);
    setup.cell.nr->half_slots = policy == "bms";
    hwy::SetSupportedTargetsForTest(targets.back());
    const Recording plain =
        Record(setup, {.devices = 1000, .frames = 10, .traffic = {.load = 1.4, .packet_bytes = 0}});
    for (const int64_t target : targets) {
      hwy::SetSupportedTargetsForTest(target);
      const auto cell = Must(NrCell::Create(setup.cell));
      for (size_t slot = 0; slot < plain.reports.size(); ++slot) {
        ASSERT_THAT(cell->Schedule(plain.reports[slot]), IsOk());
        ASSERT_EQ(cell->decision(), plain.decisions[slot])
            << hwy::TargetName(target) << ' ' << slot;
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(NrSpeed, AWarmCellAllocatesNothing) {
  for (const NrPolicyInfo& policy : NrPolicies()) {
    NrSetup setup = SmallSetup(std::string(policy.name));
    setup.cell.device_defaults.battery_j = 100;
    setup.cell.default_power_dbm = 23;
    // A burst first, so that no later slot is the largest so far.
    Recording recording;
    ClosedLoop loop(setup);
    loop.edit_input = [](NrReport& input) {
      if (input.time.frame < 20) return;
      input.arrivals.devices.resize(input.arrivals.devices.size() / 3);
      input.arrivals.bytes.resize(input.arrivals.devices.size());
    };
    loop.edit_report = [&](NrReport& report) { recording.reports.push_back(report); };
    ASSERT_THAT(loop.Play({.devices = 300, .frames = 60, .traffic = {.load = 2.7}}), IsOk());

    const auto cell = Must(NrCell::Create(setup.cell));
    std::array<size_t, 2> allocations{};  // While cold, and then.
    for (const NrReport& report : recording.reports) {
      const size_t before = allocations_so_far;
      const Status status = cell->Schedule(report);
      allocations[report.time.frame < 25 ? 0 : 1] += allocations_so_far - before;
      ASSERT_THAT(status, IsOk());
    }
    EXPECT_GT(allocations[0], 0);
    EXPECT_EQ(allocations[1], 0) << policy.name;
  }
}

TEST(NrSpeed, ASlotLooksOnlyAtTheDevicesThatHaveChanged) {
  CellConfig config = NrCellConfig({.prbs = 4, .delay_budget_slots = 1000});
  config.policy = "round-robin";
  const auto cell = Must(NrCell::Create(config));
  NrReport report;
  for (DeviceId device = 0; device < 1000; ++device) {
    report.arrivals.Add(device, 10'000);
    report.channels.Add(device, 20);
  }
  ASSERT_THAT(cell->Schedule(report), IsOk());
  EXPECT_EQ(cell->powers_used().size(), 1000);
  const size_t granted = cell->decision().grants.size();
  ASSERT_THAT(cell->Schedule({.time = {0, 1}}), IsOk());
  EXPECT_EQ(cell->powers_used().size(), granted);
}

}  // namespace
}  // namespace noma
