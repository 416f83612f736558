#include <gmock/gmock.h>

#include "lib/paper/cell.h"
#include "lib/paper/policies.h"
#include "lib/simulation/paper_scenario.h"

namespace noma {
namespace {

// Keeps a policy from reusing its work.
class FromScratch final : public Policy {
 public:
  explicit FromScratch(std::unique_ptr<Policy> policy) : policy_(std::move(policy)) {}

  void Choose(const Contenders& contenders, Group& group) override {
    Contenders afresh = contenders;
    afresh.continues_last_block = false;
    policy_->Choose(afresh, group);
  }

 private:
  std::unique_ptr<Policy> policy_;
};

TEST(Policies, DecideAlikeWhetherOrNotTheyReuseTheLastBlock) {
  for (const PolicyInfo& info : Policies()) {
    const Scenario scenario{.devices = 300,
                            .max_group = info.only_max_group != 0 ? info.only_max_group : 3};
    CellConfig config = CellConfigOf(scenario);
    config.policy = info.name;
    config.resource_blocks = 7;
    Cell reusing = Cell::Create(config).value();
    Cell plain = Cell::Create(config).value();
    plain.SetPolicy(std::make_unique<FromScratch>(info.make(PolicySettingsOf(config))));
    std::vector<SlotReport> reports;
    size_t grants = 0;
    for (int frame = 0; frame < 10; ++frame) {
      GenerateFrame(scenario, frame, reports);
      for (SlotReport& report : reports) {
        // Sums of these are exact, so the order of adding cannot matter.
        for (float& snr_db : report.channels.front().snr_db) snr_db = std::round(snr_db * 64) / 64;
        ASSERT_TRUE(reusing.Schedule(report).ok() && plain.Schedule(report).ok());
        ASSERT_EQ(reusing.decision(), plain.decision()) << info.name << " in frame " << frame;
        grants += plain.decision().grants.size();
      }
    }
    EXPECT_GT(grants, 300) << info.name;
  }
}

}  // namespace
}  // namespace noma
