#include <cstdio>
#include <cstdlib>

#include "tests/support/cell_exercise.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const noma::Status status = noma::ExerciseCell({data, size}).status();
  if (status.ok()) return 0;
  fmt::print(stderr, "{}\n", noma::MessageOf(status));
  std::abort();
}
