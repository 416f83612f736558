#include "client/sim/statistics.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "lib/base/check.h"

namespace noma {
namespace {

// The 97.5% point of Student's t, to three decimals. Past the table it is the Cornish-Fisher
// series (Abramowitz and Stegun, 26.7.5).
double StudentQuantile(int64_t degrees_of_freedom) {
  NOMA_DCHECK(degrees_of_freedom >= 1);
  constexpr std::array kFirst = {12.7062, 4.3027, 3.1824, 2.7764};
  if (degrees_of_freedom <= std::ssize(kFirst)) return kFirst[degrees_of_freedom - 1];
  const double x = 1 / static_cast<double>(degrees_of_freedom);
  return 1.959964 + x * (2.372271 + x * (2.822499 + x * (2.555850 + x * 1.589534)));
}

}  // namespace

void SampleMean::Add(double value) {
  const double old_mean = mean();
  ++size_;
  sum_ += value;
  squared_deviations_ += (value - old_mean) * (value - mean());  // Welford's update.
}

std::optional<double> SampleMean::Ci95Of(int64_t draws) const {
  if (size_ < 2 || draws < 2) return std::nullopt;
  const double variance = std::abs(squared_deviations_) / static_cast<double>(size_ - 1);
  return StudentQuantile(draws - 1) * std::sqrt(variance / static_cast<double>(draws));
}

std::optional<double> SeriesCi95(std::span<const int> series, int64_t draws) {
  constexpr size_t kBatches = 10;
  SampleMean all;
  std::array<SampleMean, kBatches> batches;
  for (size_t i = 0; i < series.size(); ++i) {
    all.Add(series[i]);
    batches[i * kBatches / series.size()].Add(series[i]);
  }
  const std::optional<double> plain = all.Ci95Of(draws);
  if (!plain || series.size() < 2 * kBatches) return plain;
  SampleMean means;
  for (const SampleMean& batch : batches) means.Add(batch.mean());
  // Independent values exceed this ratio less than once in 100 times: chi-squared with 9 degrees of
  // freedom exceeds 21.7 that often, and 2.26 / 1.96 * sqrt(21.7 / 9) is 1.8.
  constexpr double kSignificantRatio = 1.8;
  const double by_batches = means.ci95().value_or(0);
  return by_batches > kSignificantRatio * all.ci95().value_or(0) ? std::max(by_batches, *plain)
                                                                 : plain;
}

}  // namespace noma
