#include "tests/fuzz/log_fuzzing.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  noma::FuzzLogReader(noma::ReadSrsranLog, bytes, {.buffer_column = size % 2 == 0 ? "" : "bsr"});
  return 0;
}
