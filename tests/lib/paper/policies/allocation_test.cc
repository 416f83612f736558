#include <gmock/gmock.h>

#include "lib/paper/cell.h"
#include "lib/simulation/paper_scenario.h"
#include "tests/lib/paper/policies/test_block.h"
#include "tests/support/count_allocations.h"

namespace noma {
namespace {

TEST(Policies, AllocateNothingAfterOneQuietSlot) {
  constexpr int kDevices = 300;
  const TestBlock quiet{std::vector<TestDevice>(kDevices)};
  for (const PolicyInfo& info : Policies()) {
    const int max_group = info.only_max_group != 0 ? info.only_max_group : 20;
    const std::unique_ptr<Policy> policy = info.make({.max_group = max_group});
    Group group;
    group.reserve(max_group);
    policy->Choose(quiet.contenders(), group);

    Random random(1);
    for (FrameNumber frame = 0; frame < 20; ++frame) {
      const size_t before_drawing = allocations_so_far;
      const TestBlock block = TestBlock::Draw(random, {kDevices, true, frame % 2 * 5.0});
      const size_t before_choosing = allocations_so_far;
      ASSERT_GT(before_choosing, before_drawing) << "allocations are not being counted";
      group.clear();
      policy->Choose(block.contenders(frame), group);
      ASSERT_EQ(allocations_so_far, before_choosing) << info.name;
    }
  }
}

TEST(Policies, LeaveAWarmCellWithNothingToAllocate) {
  for (const PolicyInfo& info : Policies()) {
    const Scenario scenario{.devices = 200,
                            .max_group = info.only_max_group != 0 ? info.only_max_group : 8};
    CellConfig config = CellConfigOf(scenario);
    config.policy = info.name;
    config.device_defaults.battery_j = 100;
    Cell cell = Cell::Create(config).value();
    std::vector<SlotReport> reports;
    GenerateFrame(scenario, 0, reports);
    for (FrameNumber frame = 0; frame < 6; ++frame) {
      const size_t before = allocations_so_far;
      for (SlotReport& report : reports) {
        report.time.frame = frame;
        ASSERT_TRUE(cell.Schedule(report).ok());
      }
      ASSERT_TRUE(frame < 2 || allocations_so_far == before) << info.name << " in frame " << frame;
    }
  }
}

}  // namespace
}  // namespace noma
