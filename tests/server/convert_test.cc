#include "proto/cpp/convert.h"

#include "lib/cell/settings.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

TEST(Convert, EveryCellSettingCrossesTheWire) {
  for (const Setting& setting : CellSettings()) {
    CellConfig config;
    ASSERT_THAT(setting.set(config, setting.name == "charge" ? "grant" : "7"), IsOk());
    ASSERT_NE(config, CellConfig()) << setting.name;
    EXPECT_EQ(Must(FromProto(ToProto(config))), config) << setting.name;
  }
}

TEST(Convert, AReportCrossesTheWireIntoAUsedObject) {
  const SlotReport full{.time = {kMaxFrame, 3},
                        .packets = {{0, 1, 4, 0.0F}, {UINT64_MAX, 2, 5}},
                        .channels = {{0, {1, 2}, {3.5, 4.5}}, {std::nullopt, {5}, {6}}},
                        .feedback = {{1, {2, 1}, true}, {2, {3, 0}, false, 7.0F}},
                        .ends_frame = true};
  const SlotReport sparse{.packets = {{1, 1, 1}}, .channels = {{}}};
  v1::SlotReport message;
  SlotReport received;
  for (const SlotReport& sent : {full, sparse}) {
    ToProto(sent, message);
    ASSERT_THAT(FromProto(message, received), IsOk());
    EXPECT_EQ(received, sent);
  }
}

}  // namespace
}  // namespace noma
