#pragma once
#include <cstdlib>
#define TUNE(name, dflt)                                                                \
  ([] {                                                                                 \
    static const float v = std::getenv(#name) ? std::atof(std::getenv(#name)) : (dflt); \
    return v;                                                                           \
  }())
