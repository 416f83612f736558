#include "lib/simulation/paper_receiver.h"

#include <algorithm>
#include <cmath>

#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using ::testing::ElementsAre;

// 1,000 bits need an SINR of 1, and 2,000 need 3.
Grant GrantAtSinr(DeviceId device, double sinr, uint32_t bits = 1000, int rb = 0) {
  return {.rb = rb,
          .device = device,
          .sinr_db = static_cast<float>(10 * std::log10(sinr)),
          .bits = bits};
}

std::vector<bool> Decoded(const ReceiverConfig& config, const Decision& decision) {
  std::vector<Feedback> feedback;
  Receiver(config, {.rb_bandwidth_hz = 1000, .sinr_margin_db = 6}).Receive(decision, feedback);
  std::vector<bool> decoded;
  decoded.reserve(feedback.size());
  for (const Feedback& one : feedback) decoded.push_back(one.decoded);
  return decoded;
}

TEST(Receiver, AppendsFeedbackForEachGrant) {
  std::vector<Feedback> feedback(1);
  Receiver receiver({}, {.rb_bandwidth_hz = 1000});
  receiver.Receive({{3, 4}, {GrantAtSinr(7, 2), GrantAtSinr(8, 0.5, 1000, 1)}}, feedback);
  receiver.Receive({{3, 5}, {}}, feedback);
  EXPECT_THAT(feedback,
              ElementsAre(Feedback{}, Feedback{7, {3, 4}, true}, Feedback{8, {3, 4}, false}));
}

TEST(Receiver, APerfectOneDecodesAtExactlyTheNeedWithoutTheMargin) {
  const Decision decision{
      .grants = {GrantAtSinr(1, 3, 2000), GrantAtSinr(2, 1), GrantAtSinr(3, 1)}};
  EXPECT_THAT(Decoded({}, decision), ElementsAre(true, true, true));
}

TEST(Receiver, ADecodedSignalLeavesItsResidual) {
  // Received at 100 and 4. Device 2 can bear a residual of 3.
  const Decision decision{.grants = {GrantAtSinr(1, 20), GrantAtSinr(2, 4)}};
  EXPECT_THAT(Decoded({.cancellation_residual = 0.029}, decision), ElementsAre(true, true));
  EXPECT_THAT(Decoded({.cancellation_residual = 0.031}, decision), ElementsAre(true, false));
}

TEST(Receiver, AnUndecodedSignalStaysInItsOwnBlock) {
  // Received at 10 and 4. Device 1 needs 3 and gets 2, which leaves device 2 with 4/11.
  const Decision decision{
      .grants = {GrantAtSinr(1, 2, 2000), GrantAtSinr(2, 4), GrantAtSinr(3, 1, 1000, 1)}};
  EXPECT_THAT(Decoded({}, decision), ElementsAre(false, false, true));
}

// Each device is alone in its block, 2 dB above its need.
Decision LoneGrants(SlotTime time) {
  Decision decision{.time = time};
  for (int rb = 0; rb < 5000; ++rb) {
    decision.grants.push_back(GrantAtSinr(rb, std::pow(10, 0.2), 1000, rb));
  }
  return decision;
}

TEST(Receiver, AMarginOfOneDeviationDeliversEightyFourPercent) {
  const std::vector<bool> decoded = Decoded({.estimation_error_db = 2}, LoneGrants({}));
  EXPECT_NEAR(std::count(decoded.begin(), decoded.end(), true) / 5000.0, 0.8413, 0.02);
}

TEST(Receiver, ErrorsDependOnTheSeedAndTheTimeButNotOnOtherGrants) {
  const ReceiverConfig config{.estimation_error_db = 2};
  const std::vector<bool> all = Decoded(config, LoneGrants({}));
  EXPECT_NE(Decoded({.estimation_error_db = 2, .seed = 2}, LoneGrants({})), all);
  EXPECT_NE(Decoded(config, LoneGrants({1, 0})), all);
  EXPECT_NE(Decoded(config, LoneGrants({0, 1})), all);

  Decision fewer = LoneGrants({});
  fewer.grants.erase(fewer.grants.begin());
  EXPECT_EQ(Decoded(config, fewer), std::vector<bool>(all.begin() + 1, all.end()));
}

TEST(Receiver, RefusesSettingsOutOfRange) {
  EXPECT_THAT(Validate(ReceiverConfig{}), IsOk());
  EXPECT_THAT(Validate(ReceiverConfig{.estimation_error_db = -1}), IsInvalid("error-db is -1"));
  EXPECT_THAT(Validate(ReceiverConfig{.cancellation_residual = 2}), IsInvalid("residual is 2"));
}

}  // namespace
}  // namespace noma
