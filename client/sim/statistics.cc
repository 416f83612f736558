#include "client/sim/statistics.h"

#include <array>
#include <cmath>

namespace noma {
namespace {

// The 97.5% point of Student's t, to three decimals. Past the table it is the Cornish-Fisher
// series (Abramowitz and Stegun, 26.7.5).
double StudentQuantile(int64_t degrees_of_freedom) {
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

std::optional<double> SampleMean::ci95() const {
  if (size_ < 2) return std::nullopt;
  const auto size = static_cast<double>(size_);
  return StudentQuantile(size_ - 1) * std::sqrt(std::abs(squared_deviations_) / (size - 1) / size);
}

}  // namespace noma
