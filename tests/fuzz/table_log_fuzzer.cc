#include "tests/fuzz/log_fuzzing.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  noma::FuzzLogReader(noma::ReadTableLog, bytes);
  if (bytes.find("buffer") != std::string_view::npos) {
    noma::FuzzLogReader(noma::ReadTableLog, bytes, {.buffer_column = "buffer", .noise_dbm = -100});
  }
  return 0;
}
