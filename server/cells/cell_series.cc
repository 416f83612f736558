#include "server/cells/cell_series.h"

#include <utility>

namespace noma {

CellSeries::CellSeries(prometheus::Registry& registry, std::string cell)
    : registry_(registry), cell_(std::move(cell)) {}

CellSeries::~CellSeries() {
  for (const auto& remove : removals_) remove();
}

template <typename Builder, typename... Args>
auto& CellSeries::Add(Builder builder, const char* name, const char* help,
                      prometheus::Labels labels, Args&&... args) {
  labels.emplace("cell", cell_);
  auto& family = builder.Name(name).Help(help).Register(registry_);
  auto& series = family.Add(labels, std::forward<Args>(args)...);
  removals_.emplace_back([&family, &series] { family.Remove(&series); });
  return series;
}

prometheus::Counter& CellSeries::AddCounter(const char* name, const char* help,
                                            prometheus::Labels labels) {
  return Add(prometheus::BuildCounter(), name, help, std::move(labels));
}

prometheus::Gauge& CellSeries::AddGauge(const char* name, const char* help,
                                        prometheus::Labels labels) {
  return Add(prometheus::BuildGauge(), name, help, std::move(labels));
}

prometheus::Histogram& CellSeries::AddHistogram(const char* name, const char* help,
                                                const std::vector<double>& buckets) {
  return Add(prometheus::BuildHistogram(), name, help, {}, buckets);
}

}  // namespace noma
