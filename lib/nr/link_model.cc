#include "lib/nr/link_model.h"

#include <algorithm>
#include <cmath>

#include "lib/base/text.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

constexpr double kMaxOffsetDb = 20;
constexpr double kMinSnrErrorDb = 0.2;
constexpr double kMaxSnrErrorDb = 10;
constexpr double kMinResidual = 1e-6;
constexpr double kMinFailureFloor = 0.001;
constexpr double kMaxFailureFloor = 0.3;
constexpr int kMaxResultsAveraged = 1000;
constexpr float kMaxCombiningGain = 1.1F;

// By parameter: the initial variance, and the process noise added in each slot to track changes.
constexpr std::array<double, 4> kPriorVariance = {2, 1, 0.25, 0.5};
constexpr std::array<double, 4> kDriftVariance = {4e-5, 2e-5, 1e-5, 4e-5};

// Exploration: while devices wait and no groups are formed, the variance of the log residual grows
// by this much in each slot. That lowers the residual used for planning, to a twentieth of the
// estimate at most, until some groups are tried.
constexpr double kExplorationVariance = 0.02;
constexpr double kMaxLogResidualVariance = 11;
constexpr double kSettledLogResidualDeviation = 0.3;

double Logistic(double deviations) { return 1 / (1 + Exp(-kLogisticSlope * deviations)); }

}  // namespace

Status Validate(const LinkEstimate& estimate) {
  return FirstError({
      CheckRange("snr_offset_db", estimate.snr_offset_db, -100, 100),
      CheckRange("decoder_loss_db", estimate.decoder_loss_db, -100, 100),
      CheckRange("snr_error_db", estimate.snr_error_db, 0, 100),
      CheckRange("sic_residual", estimate.sic_residual, 0, 1),
      CheckRange("combining_gain", estimate.combining_gain, 0, 2),
  });
}

void CompleteReceptions(GroupShape shape, std::span<Reception> group) {
  // Sum in both directions. Subtracting from a total would round away a weak member beside a strong
  // one.
  Reception sums;
  for (Reception& member : group) {
    member.noise = sums.noise;
    member.earlier = sums.earlier;
    member.earlier_squares = sums.earlier_squares;
    sums.noise += EstimationNoise(shape);
    sums.earlier += member.signal;
    sums.earlier_squares += member.signal * member.signal;
  }
  for (size_t order = group.size(); order-- > 0;) {
    Reception& member = group[order];
    member.later = sums.later;
    member.later_squares = sums.later_squares;
    sums.later += member.signal;
    sums.later_squares += member.signal * member.signal;
  }
}

LinkModel::LinkModel(const LinkEstimate& estimate)
    : mean_{estimate.snr_offset_db, estimate.decoder_loss_db,
            Log(std::clamp(estimate.snr_error_db, kMinSnrErrorDb, kMaxSnrErrorDb))},
      combining_gain_(static_cast<float>(estimate.combining_gain)) {
  for (int i = 0; i < kParameters; ++i) covariance_[i][i] = kPriorVariance[i];
  SetResidual(estimate.sic_residual);
}

void LinkModel::SetResidual(double residual) {
  mean_[kLogResidual] = Log(std::max(residual, kMinResidual));
  AddVariance(kLogResidual, kPriorVariance[kLogResidual], kPriorVariance[kLogResidual]);
  UpdateForecast();
}

LinkEstimate LinkModel::estimate() const {
  return {.snr_offset_db = mean_[kSnrOffset],
          .decoder_loss_db = mean_[kDecoderLoss],
          .snr_error_db = Exp(mean_[kLogSnrError]),
          .sic_residual = std::min(Exp(mean_[kLogResidual]), 1.0),
          .combining_gain = combining_gain_};
}

float LinkForecast::SinrOfFailure(const Reception& reception, const Rate& rate,
                                  bool were_earlier_decoded) const {
  constexpr float kCautionDeviations = 1;
  const float planned =
      reception.signal / reception.Interference(were_earlier_decoded ? residual : 1);
  return std::min(planned / decoder_loss, rate.threshold) / Spread(kCautionDeviations);
}

void LinkModel::LearnFromFirstTransmission(Reception reception, double snr_offset_db,
                                           const Rate& rate, bool decoded) {
  // The offset has moved since the plan. Raising every signal is the same as lowering the noise.
  reception.noise *= static_cast<float>(DbToLinear(snr_offset_db - mean_[kSnrOffset]));
  const double residual = Exp(mean_[kLogResidual]);
  const double interference = reception.Interference(residual);
  const double error_variance = Exp(2 * mean_[kLogSnrError]) * reception.ErrorTerms(residual);
  const double variance = error_variance + rate.variance_db2;
  const double deviation_db = std::sqrt(variance);
  const double margin_db =
      LinearToDb(reception.signal / (interference * rate.threshold)) - mean_[kDecoderLoss];
  // Clamped, to limit the effect of a block that fails for an unrelated reason.
  const double z = std::clamp(margin_db / deviation_db, -5.0, 5.0);

  const Vector gradient = {
      reception.noise / interference / deviation_db, -1 / deviation_db,
      -z * error_variance / variance,
      -kDbPerNeper * residual * reception.earlier / interference / deviation_db};
  const double expected = Logistic(z);
  const double by_floor =
      decoded ? 0 : failure_floor_ / (failure_floor_ + (1 - failure_floor_) * (1 - expected));
  results_averaged_ = std::min(results_averaged_ + 1, kMaxResultsAveraged);
  failure_floor_ = std::clamp(failure_floor_ + (by_floor - failure_floor_) / results_averaged_,
                              kMinFailureFloor, kMaxFailureFloor);
  const double score = kLogisticSlope * (decoded ? 1 - expected : -expected * (1 - by_floor));
  // The mean of Fisher's and the observed information, which bounds the step after an unlikely
  // result.
  const double fisher = kLogisticSlope * kLogisticSlope * expected * (1 - expected);
  Update(gradient, score, (fisher + score * score) / 2);
}

void LinkModel::Update(const Vector& gradient, double score, double information) {
  Vector gain{};
  double variance_of_z = 0;
  for (int i = 0; i < kParameters; ++i) {
    for (int j = 0; j < kParameters; ++j) gain[i] += covariance_[i][j] * gradient[j];
    variance_of_z += gradient[i] * gain[i];
  }
  const double damping = 1 / (1 + information * variance_of_z);
  for (int i = 0; i < kParameters; ++i) {
    mean_[i] += gain[i] * damping * score;
    for (int j = 0; j < kParameters; ++j) {
      covariance_[i][j] -= gain[i] * gain[j] * (damping * information);
    }
  }
  mean_[kSnrOffset] = std::clamp(mean_[kSnrOffset], -kMaxOffsetDb, kMaxOffsetDb);
  mean_[kDecoderLoss] = std::clamp(mean_[kDecoderLoss], -1.5, kMaxOffsetDb);
  static const double min_log_error = Log(kMinSnrErrorDb);
  static const double max_log_error = Log(kMaxSnrErrorDb);
  static const double min_log_residual = Log(kMinResidual);
  mean_[kLogSnrError] = std::clamp(mean_[kLogSnrError], min_log_error, max_log_error);
  mean_[kLogResidual] = std::clamp(mean_[kLogResidual], min_log_residual, 0.0);
}

void LinkModel::LearnFromRetransmission(float success_probability, bool decoded) {
  constexpr float kStep = 0.01F;
  combining_gain_ =
      std::clamp(combining_gain_ + kStep * ((decoded ? 1.0F : 0) - success_probability), 0.0F,
                 kMaxCombiningGain);
}

void LinkModel::StartSlot(bool needs_exploration) {
  for (const Parameter parameter : {kSnrOffset, kDecoderLoss, kLogSnrError, kLogResidual}) {
    AddVariance(parameter, kDriftVariance[parameter], kPriorVariance[parameter]);
  }
  if (needs_exploration) AddVariance(kLogResidual, kExplorationVariance, kMaxLogResidualVariance);
  UpdateForecast();
}

void LinkModel::AddVariance(Parameter parameter, double variance, double max_variance) {
  double& present = covariance_[parameter][parameter];
  present = std::max(present, std::min(present + variance, max_variance));
}

void LinkModel::UpdateForecast() {
  const double deviation = std::sqrt(covariance_[kLogResidual][kLogResidual]);
  const double optimism = std::max(deviation - kSettledLogResidualDeviation, 0.0);
  forecast_ = {.residual = static_cast<float>(Exp(mean_[kLogResidual] - optimism)),
               .decoder_loss = static_cast<float>(DbToLinear(mean_[kDecoderLoss])),
               .snr_variance_db2 = static_cast<float>(Exp(2 * mean_[kLogSnrError])),
               .failure_floor = static_cast<float>(failure_floor_),
               .combining_gain = combining_gain_};
}

}  // namespace noma
