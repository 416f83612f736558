// Link adaptation: the chance that a transmission decodes, learned from CRC feedback.
//
// A block decodes with probability logistic(1.7 z), which is close to the normal distribution at z,
// where z is its SINR's margin over the threshold in standard deviations. Four numbers of the whole
// cell enter z: an offset of all reported SNRs, a loss of the decoder, the deviation of a
// transmission's SNR, and the residual of cancellation. An extended Kalman filter fits them to the
// verdicts on first transmissions, so ten thousand devices that each send rarely learn together.
// Each device also has an SNR offset of its own, moved as in outer-loop link adaptation.
//
// Some blocks fail whatever their SINR, as when a device misses its grant. Their share is fitted
// apart, by expectation maximisation, so that it does not pass for a wild channel.
//
// Only a member whose predecessors all decoded is evidence: behind a failure anything fails.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "lib/base/status.h"
#include "lib/nr/rate_table.h"
#include "lib/radio/units.h"

namespace noma {

// What is stored. proto/noma/v1/snapshot.proto describes each field.
struct LinkEstimate {
  double snr_offset_db = 0;
  double decoder_loss_db = 0;
  double snr_error_db = 1;
  double sic_residual = 0.01;
  double combining_gain = 0.8;

  bool operator==(const LinkEstimate&) const = default;
};

Status Validate(const LinkEstimate& estimate);

// What the receiver is expected to see of one member. Powers are relative to the noise of the
// group.
struct Reception {
  float signal = 0;
  float noise = 1;          // With what estimating the earlier members' channels adds.
  float later = 0;          // The members decoded after it, together.
  float earlier = 0;        // Those before it, prior to cancellation.
  float later_squares = 0;  // The same two as sums of squares, since each member's SNR errs alone.
  float earlier_squares = 0;

  float Interference(float residual) const { return noise + later + residual * earlier; }

  // How many times the variance of one member's SNR enters that of the SINR.
  float ErrorTerms(float residual) const {
    const float interference = Interference(residual);
    return 1 +
           (later_squares + residual * residual * earlier_squares) / (interference * interference);
  }
};

// The noise that cancelling one member adds, because its channel is estimated from DMRS.
inline float EstimationNoise(GroupShape shape) {
  return 1.0F / static_cast<float>(12 * shape.prbs);
}

// Fills in each reception of a group, in decoding order, from the `signal` of all.
void CompleteReceptions(GroupShape shape, std::span<Reception> group);

inline constexpr float kLogisticSlope = 1.7F;

// What plans assume of the links. It is fixed for a slot.
struct LinkForecast {
  // It is below the estimate while that is uncertain, since only groups that are tried can correct
  // an estimate that is too high.
  float residual = 0;
  float decoder_loss = 1;  // Multiplies a Rate's threshold.
  float snr_variance_db2 = 1;
  float failure_floor = 0;
  float combining_gain = 0;

  // What multiplies a threshold for the decoder's loss and a margin of `deviations`, typically.
  float Margin(float deviations) const { return decoder_loss * Spread(deviations); }

  // The same without the loss.
  float Spread(float deviations) const {
    constexpr float kTypicalErrorTerms = 1.5F;
    constexpr float kTypicalBlockVarianceDb2 = 0.25F;
    return FastDbToLinear(
        deviations * std::sqrt(kTypicalErrorTerms * snr_variance_db2 + kTypicalBlockVarianceDb2));
  }

  float SuccessProbability(const Reception& reception, const Rate& rate) const {
    const float needed = rate.threshold * decoder_loss * reception.Interference(residual);
    const float variance_db2 =
        snr_variance_db2 * reception.ErrorTerms(residual) + rate.variance_db2;
    const float deviations = FastLinearToDb(reception.signal / needed) / std::sqrt(variance_db2);
    return (1 - failure_floor) /
           (1 + FastExp2(-kLogisticSlope * std::numbers::log2e_v<float> * deviations));
  }

  // The SINR that a transmission probably had at least, given that it failed.
  float SinrOfFailure(const Reception& reception, const Rate& rate,
                      bool were_earlier_decoded) const;
};

class LinkModel {
 public:
  explicit LinkModel(const LinkEstimate& estimate);

  LinkEstimate estimate() const;
  double snr_offset_db() const { return mean_[kSnrOffset]; }
  const LinkForecast& forecast() const { return forecast_; }

  // `snr_offset_db` is the cell's when the transmission was planned.
  void LearnFromFirstTransmission(Reception reception, double snr_offset_db, const Rate& rate,
                                  bool decoded);
  // For one that counted on the information of earlier transmissions.
  void LearnFromRetransmission(float success_probability, bool decoded);

  // Call once for each uplink slot, before planning it. `wants_groups` says that the last one left
  // devices waiting and stacked hardly any.
  void StartSlot(bool wants_groups);

  void SetResidual(double residual);

 private:
  enum Parameter { kSnrOffset, kDecoderLoss, kLogSnrError, kLogResidual, kParameters };
  using Vector = std::array<double, kParameters>;

  void Update(const Vector& gradient, double score, double information);
  void AddVariance(Parameter parameter, double variance, double max_variance);
  void UpdateForecast();

  Vector mean_{};
  std::array<Vector, kParameters> covariance_{};
  float combining_gain_;
  double failure_floor_ = 0.002;
  int verdicts_averaged_ = 100;  // In failure_floor_.
  LinkForecast forecast_;
};

}  // namespace noma
