#pragma once

namespace noma {

// Jain's fairness index: 1 if all shares are equal, and 1/n if one of n has everything.
class JainIndex {
 public:
  void Add(double share) {
    ++count_;
    sum_ += share;
    sum_of_squares_ += share * share;
  }

  double value() const {
    return sum_of_squares_ == 0 ? 1 : sum_ * sum_ / (count_ * sum_of_squares_);
  }

 private:
  double count_ = 0;
  double sum_ = 0;
  double sum_of_squares_ = 0;
};

}  // namespace noma
