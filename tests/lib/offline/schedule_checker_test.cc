#include "lib/offline/schedule_checker.h"

#include "tests/lib/offline/small_frames.h"

namespace noma {
namespace {

// Device 0 has 4 Mbits and is received at 8 in both slots; at 19.9 dBm a slot carries 2.3 Mbits.
// Device 1 needs an SINR of 3 and is received at 16 in slot 0.
StatusOr<CheckedSchedule> CheckPieces(std::vector<Piece> slot_0, std::vector<Piece> slot_1) {
  const CellConfig cell = SmallCell(2, 2);
  FrameProblemBuilder builder = Must(FrameProblemBuilder::Create(cell, CandidateFilter::kAll));
  const FrameProblem problem = Must(builder.Build(SmallFrame({{15, {8, 8}}, {3, {16, 0}}})));
  return CheckSchedule(problem, cell, {{std::move(slot_0), std::move(slot_1)}});
}

constexpr Piece kHalfOfDevice0{.member = 0, .power_dbm = 19.9, .bits = 2'000'000};
constexpr Piece kAllOfDevice1{.member = 1, .power_dbm = 23, .bits = 2'000'000};

TEST(CheckSchedule, CountsASplitPacketOnce) {
  EXPECT_EQ(Must(CheckPieces({kHalfOfDevice0, kAllOfDevice1}, {kHalfOfDevice0})).served, 2);
}

TEST(CheckSchedule, RefusesAnIncompletePacket) {
  EXPECT_THAT(CheckPieces({kHalfOfDevice0}, {}),
              IsInvalid("device 0 sends 2000000 bits of a packet of 4000000"));
}

TEST(CheckSchedule, RefusesMoreEnergyThanTheDeviceChose) {
  EXPECT_THAT(CheckPieces({kHalfOfDevice0}, {{0, 23, 2'000'000}}),
              IsInvalid("device 0 spends 1.490 times"));
}

TEST(CheckSchedule, RefusesAPieceThatDoesNotDecode) {
  EXPECT_THAT(CheckPieces({{0, 19.9, 1'500'000}}, {{0, 19.9, 2'500'000}}), IsInvalid("slot 1"));
  // Device 1 at 22 dBm gets 12.7 / (1 + 3.9) = 2.6.
  EXPECT_THAT(CheckPieces({kHalfOfDevice0, {1, 22, 2'000'000}}, {kHalfOfDevice0}),
              IsInvalid("slot 0"));
}

}  // namespace
}  // namespace noma
