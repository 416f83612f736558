// Drives a cell with a sequence of API messages, valid and not, decoded from arbitrary bytes. The
// property test feeds it seeded bytes and the fuzzer feeds it its own.
//
// It tracks the accepted messages itself, and checks that every group decodes, that every grant is
// for a waiting packet, that no battery is overdrawn, and that a refused message changes nothing.
#pragma once

#include <cstdint>
#include <span>

#include "lib/base/status.h"

namespace noma {

struct ExerciseCounts {
  int grants = 0;
  int refusals = 0;
  int empty_batteries = 0;
};

// An error names the invariant that was violated.
StatusOr<ExerciseCounts> ExerciseCell(std::span<const uint8_t> bytes);

}  // namespace noma
