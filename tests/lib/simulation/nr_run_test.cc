#include "lib/simulation/nr_run.h"

#include <utility>

#include "lib/simulation/local_nr_cell.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

// One packet of a strong device, in the first slot of `frame`.
class OnePacketSource final : public NrSource {
 public:
  explicit OnePacketSource(FrameNumber frame) : frame_(frame) {}

  StatusOr<bool> Next(NrReport& input) override {
    input = {.time = {frame_, 0}, .arrivals = {{1}, {32}}, .channels = {{1}, {40}}};
    return !std::exchange(is_done_, true);
  }

  double progress() const override { return is_done_ ? 1 : 0; }

 private:
  FrameNumber frame_;
  bool is_done_ = false;
};

TEST(NrRun, AFurtherSourceStartsInTheNextFrameOrInItsOwnIfThatIsLater) {
  const NrSetup setup;
  LocalNrCell cell = Must(LocalNrCell::Create(setup.cell, std::nullopt));
  std::vector<FrameNumber> arrival_frames;
  const auto on_fate = [&](const PacketFate& packet) {
    arrival_frames.push_back(packet.arrival.frame);
  };
  NrRun run(setup, /*seed=*/1, /*replays_feedback=*/false, cell, {.on_fate = on_fate});
  for (const FrameNumber first_frame : {5, 0, 50}) {
    OnePacketSource source(first_frame);
    ASSERT_THAT(run.Play(source), IsOk());
  }
  ASSERT_THAT(run.Drain(), IsOk());
  EXPECT_THAT(arrival_frames, testing::ElementsAre(5, 6, 50));
}

}  // namespace
}  // namespace noma
