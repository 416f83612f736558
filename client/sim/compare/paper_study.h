// `noma-sim compare` for the paper's cell.
#pragma once

#include <memory>
#include <string>

#include "client/sim/compare/comparison.h"
#include "client/sim/sweep/study.h"

namespace noma {

// With no policies in `settings`, both take every online policy that fits the cell.
StatusOr<std::unique_ptr<Study>> PaperComparisonOnScenario(const Scenario& scenario,
                                                           const CellConfig& cell, int runs,
                                                           ComparisonSettings settings);
StatusOr<std::unique_ptr<Study>> PaperComparisonOnTrace(std::unique_ptr<TraceReader> trace,
                                                        const std::string& path,
                                                        ComparisonSettings settings);

}  // namespace noma
