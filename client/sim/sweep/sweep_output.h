// The results of a sweep as text, JSON and CSV.
#pragma once

#include <span>
#include <string>

#include "client/sim/sweep/study.h"

namespace noma {

struct PointResult {
  nlohmann::ordered_json settings;                                  // All that were in effect.
  nlohmann::ordered_json swept = nlohmann::ordered_json::object();  // Those that were given lists.
  StudyReport report;
};

// Both need at least one point.
void PrintSweepText(std::span<const PointResult> points);
void PrintSweepJson(std::span<const PointResult> points);

class RunsCsv {
 public:
  // One line, and the header before the first. A nested key a.b of `result` becomes the column a_b.
  std::string Row(const nlohmann::ordered_json& swept, const std::string& policy, int run,
                  const nlohmann::ordered_json& result);

 private:
  std::string header_;
};

}  // namespace noma
