// The path of this header in release 1.0.
#pragma once

#include "lib/paper/policies.h"  // IWYU pragma: export
