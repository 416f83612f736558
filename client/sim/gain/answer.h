// A gain estimate in words, with its assumptions.
#pragma once

#include <string>
#include <vector>

#include "client/sim/gain/estimate.h"

namespace noma {

struct GainAnswer {
  bool noma_pays = false;  // At one of the residuals at least.
  std::string text;
  std::vector<std::string> assumptions;
};

GainAnswer AnswerFor(const TestbedRecording& recording, const GainEstimate& estimate,
                     const GainOptions& options, const CellConfig& cell);

}  // namespace noma
