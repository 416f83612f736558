#pragma once

#include <cstdint>
#include <optional>

namespace noma {

// The mean of independent draws, and how well it is known.
class SampleMean {
 public:
  void Add(double value);

  int64_t size() const { return size_; }
  double mean() const { return size_ == 0 ? 0 : sum_ / static_cast<double>(size_); }

  // Half the width of the mean's 95% interval, by Student's t. Absent for fewer than two values.
  std::optional<double> ci95() const;

 private:
  int64_t size_ = 0;
  double sum_ = 0;
  double squared_deviations_ = 0;
};

}  // namespace noma
