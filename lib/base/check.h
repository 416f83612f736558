// Preconditions. They are checked in builds with the standard library's assertions on, which the
// sanitizer presets are, and cost nothing elsewhere.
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
