#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <vector>

#include "lib/base/random.h"

namespace noma {

struct Percentiles {
  double p50 = 0;
  double p99 = 0;
  double p999 = 0;
};

// Durations in microseconds. Exact up to two million of them; past that it keeps a uniform sample.
class Latencies {
 public:
  using Clock = std::chrono::steady_clock;

  void Add(Clock::duration duration) {
    constexpr int64_t kMaxKept = 2'000'000;
    const float us = std::chrono::duration<float, std::micro>(duration).count();
    if (++count_ <= kMaxKept) {
      kept_us_.push_back(us);
    } else if (const int64_t place = random_.Between(0, count_ - 1); place < kMaxKept) {
      kept_us_[place] = us;
    }
  }

  int64_t count() const { return count_; }

  // By nearest rank, so a percentile of few samples is their maximum.
  Percentiles Summarize() const {
    if (kept_us_.empty()) return {};
    std::vector<float> sorted = kept_us_;
    std::sort(sorted.begin(), sorted.end());
    const auto at = [&](double share) {
      const auto rank = static_cast<size_t>(std::ceil(share * static_cast<double>(sorted.size())));
      return std::round(sorted[rank - 1] * 1e3) / 1e3;
    };
    return {at(0.5), at(0.99), at(0.999)};
  }

 private:
  std::vector<float> kept_us_;
  int64_t count_ = 0;
  Random random_{0};
};

// For nlohmann::json.
template <typename Json>
void to_json(Json& json, const Percentiles& us) {
  json = {{"p50", us.p50}, {"p99", us.p99}, {"p999", us.p999}};
}

}  // namespace noma
