#include <cstdlib>
#include <new>

#include <gmock/gmock.h>

#include "lib/cell/cell.h"
#include "lib/trace/scenario.h"
#include "tests/lib/scheduling/test_block.h"

namespace {
thread_local size_t allocations_so_far = 0;
}  // namespace

// These replace the allocator of the whole test program, in order to count.
void* operator new(size_t size, const std::nothrow_t& /*tag*/) noexcept {
  ++allocations_so_far;
  return std::malloc(size);
}
void* operator new(size_t size) {
  if (void* const memory = operator new(size, std::nothrow)) return memory;
  throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }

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
