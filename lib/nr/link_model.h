// Link adaptation: the probability that a transmission decodes, learned from CRC feedback.
//
// A block decodes with probability logistic(1.7 z), which approximates the normal distribution
// function. z is the margin of its SINR over the threshold, in standard deviations. It depends on
// four parameters of the whole cell: an offset of all reported SNRs, the decoder's implementation
// loss, the standard deviation of a transmission's SNR, and the residual of cancellation. An
// extended Kalman filter fits them to the CRC results of first transmissions from all devices, so
// it works even if each device sends rarely. Each device also has its own SNR offset, adjusted as
// in outer-loop link adaptation.
//
// Some blocks fail whatever their SINR, as when a device misses its grant. Their share, the failure
// floor, is fitted separately by expectation maximisation, so that they do not inflate the estimate
// of the SNR's deviation.
//
// A member's result is used only if all earlier members decoded, since an uncancelled signal makes
// the later ones fail anyway.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "lib/base/status.h"
#include "lib/nr/rate_table.h"
#include "lib/radio/units.h"

namespace noma {

// The learned parameters, as stored. proto/noma/v1/snapshot.proto describes each field.
struct LinkEstimate {
  double snr_offset_db = 0;
  double decoder_loss_db = 0;
  double snr_error_db = 1;
  double sic_residual = 0.01;
  double combining_gain = 0.8;

  bool operator==(const LinkEstimate&) const = default;
};

Status Validate(const LinkEstimate& estimate);

// The expected signal and interference of one group member. Powers are linear, and relative to the
// noise in the group's PRBs.
struct Reception {
  float signal = 0;
  float noise = 1;    // Includes the channel estimation error of the earlier members.
  float later = 0;    // The members decoded after it, together.
  float earlier = 0;  // Those before it, prior to cancellation.
  // `later` and `earlier` as sums of squares, since the members' SNR errors are independent.
  float later_squares = 0;
  float earlier_squares = 0;

  float Interference(float residual) const { return noise + later + residual * earlier; }

  // The variance of the SINR in dB, divided by that of one member's SNR.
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

// The link parameters that a policy plans with. They are constant during a slot.
struct LinkForecast {
  // The share of a cancelled signal that remains. It is set below the estimate while that is
  // uncertain: with too high a value no groups are formed, and without groups it cannot be
  // corrected.
  float residual = 0;
  float decoder_loss = 1;  // Multiplies a Rate's threshold.
  float snr_variance_db2 = 1;
  float failure_floor = 0;
  float combining_gain = 0;

  // The factor on a threshold that covers the decoder's loss and `deviations` standard deviations
  // of a typical transmission's SINR.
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

  // A conservative estimate of the SINR of a transmission that failed.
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
  // Adjusts the combining gain from the result of a retransmission.
  void LearnFromRetransmission(float success_probability, bool decoded);

  // Call once for each uplink slot, before planning it. `needs_exploration` says that the previous
  // slot left devices waiting and yet formed almost no groups, so the residual may be
  // overestimated.
  void StartSlot(bool needs_exploration);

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
  int results_averaged_ = 100;  // In failure_floor_.
  LinkForecast forecast_;
};

}  // namespace noma
