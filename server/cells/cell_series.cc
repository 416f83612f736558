#include "server/cells/cell_series.h"

#include <utility>

namespace noma {

CellSeries::CellSeries(prometheus::Registry& registry, std::string cell)
    : registry_(registry), cell_(std::move(cell)) {}

CellSeries::~CellSeries() {
  for (const auto& remove : removals_) remove();
}

template <typename Series, typename... Args>
Series& CellSeries::Add(const char* name, const char* help, prometheus::Labels labels,
                        Args&&... args) {
  labels.emplace("cell", cell_);
  auto& family = prometheus::detail::Builder<Series>().Name(name).Help(help).Register(registry_);
  Series& series = family.Add(labels, std::forward<Args>(args)...);
  removals_.emplace_back([&family, &series] { family.Remove(&series); });
  return series;
}

prometheus::Counter& CellSeries::AddCounter(const char* name, const char* help,
                                            prometheus::Labels labels) {
  return Add<prometheus::Counter>(name, help, std::move(labels));
}

prometheus::Gauge& CellSeries::AddGauge(const char* name, const char* help,
                                        prometheus::Labels labels) {
  return Add<prometheus::Gauge>(name, help, std::move(labels));
}

prometheus::Histogram& CellSeries::AddHistogram(const char* name, const char* help,
                                                const std::vector<double>& buckets) {
  return Add<prometheus::Histogram>(name, help, {}, buckets);
}

}  // namespace noma
