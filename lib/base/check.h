// Debug checks for preconditions. They run when _GLIBCXX_ASSERTIONS is defined, as it is in the
// sanitizer presets, and compile to nothing otherwise.
#pragma once

#include <cstdio>
#include <cstdlib>

#ifdef _GLIBCXX_ASSERTIONS
#define NOMA_DCHECK(condition)                                                           \
  do {                                                                                   \
    if (!(condition)) {                                                                  \
      std::fprintf(stderr, "%s:%d: check failed: %s\n", __FILE__, __LINE__, #condition); \
      std::abort();                                                                      \
    }                                                                                    \
  } while (false)
#else
#define NOMA_DCHECK(condition) static_cast<void>(false && (condition))
#endif
