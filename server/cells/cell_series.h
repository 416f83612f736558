#pragma once

#include <functional>
#include <string>
#include <vector>

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

namespace noma {

// Makes Prometheus series with one cell's label, and removes them when it is destroyed.
class CellSeries {
 public:
  CellSeries(prometheus::Registry& registry, std::string cell);
  CellSeries(const CellSeries&) = delete;
  CellSeries& operator=(const CellSeries&) = delete;
  ~CellSeries();

  prometheus::Counter& AddCounter(const char* name, const char* help);
  prometheus::Gauge& AddGauge(const char* name, const char* help);
  prometheus::Histogram& AddHistogram(const char* name, const char* help,
                                      const std::vector<double>& buckets);

 private:
  template <typename Series, typename... Args>
  Series& Add(const char* name, const char* help, Args&&... args);

  prometheus::Registry& registry_;
  const std::string cell_;
  std::vector<std::function<void()>> removals_;
};

}  // namespace noma
