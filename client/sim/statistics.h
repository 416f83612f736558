#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace noma {

// The mean of independent draws, and its confidence interval.
class SampleMean {
 public:
  void Add(double value);

  int64_t size() const { return size_; }
  double mean() const { return size_ == 0 ? 0 : sum_ / static_cast<double>(size_); }

  // Half the width of the mean's 95% interval, by Student's t. Absent for fewer than two values.
  std::optional<double> ci95() const { return Ci95Of(size_); }
  // The same, if the values hold only `draws` independent ones.
  std::optional<double> Ci95Of(int64_t draws) const;

 private:
  int64_t size_ = 0;
  double sum_ = 0;
  double squared_deviations_ = 0;
};

// Half the width of the 95% interval for the mean of a series that holds at most `draws`
// independent values. It is wider still if the means of ten batches of the series differ by more
// than chance allows (the method of batch means).
std::optional<double> SeriesCi95(std::span<const int> series, int64_t draws);

}  // namespace noma
