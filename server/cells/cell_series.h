#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include "lib/base/check.h"

namespace noma {

// Accumulates values locally and adds them to a Prometheus histogram in one call, because each call
// to the histogram takes a lock.
class BatchedHistogram {
 public:
  BatchedHistogram(prometheus::Histogram& histogram, std::vector<double> buckets)
      : histogram_(histogram), buckets_(std::move(buckets)), counts_(buckets_.size() + 1) {
    NOMA_DCHECK(std::ranges::is_sorted(buckets_));
  }

  void Add(double value) {
    size_t bucket = 0;
    for (const double bound : buckets_) bucket += value > bound ? 1 : 0;
    ++counts_[bucket];
    sum_ += value;
  }

  void Flush() {
    histogram_.ObserveMultiple(counts_, std::exchange(sum_, 0));
    std::ranges::fill(counts_, 0);
  }

 private:
  prometheus::Histogram& histogram_;
  const std::vector<double> buckets_;
  std::vector<double> counts_;
  double sum_ = 0;
};

// Creates Prometheus series with one cell's label, and removes them when it is destroyed.
class CellSeries {
 public:
  CellSeries(prometheus::Registry& registry, std::string cell);
  CellSeries(const CellSeries&) = delete;
  CellSeries& operator=(const CellSeries&) = delete;
  ~CellSeries();

  prometheus::Counter& AddCounter(const char* name, const char* help,
                                  prometheus::Labels labels = {});
  prometheus::Gauge& AddGauge(const char* name, const char* help, prometheus::Labels labels = {});
  prometheus::Histogram& AddHistogram(const char* name, const char* help,
                                      const std::vector<double>& buckets);
  BatchedHistogram AddBatchedHistogram(const char* name, const char* help,
                                       const std::vector<double>& buckets) {
    return {AddHistogram(name, help, buckets), buckets};
  }

 protected:
  prometheus::Registry& registry_;
  const std::string cell_;

 private:
  template <typename Builder, typename... Args>
  auto& Add(Builder builder, const char* name, const char* help, prometheus::Labels labels,
            Args&&... args);

  std::vector<std::function<void()>> removals_;
};

}  // namespace noma
