// The path of this header in release 1.0.
#pragma once

#include "lib/paper/cell.h"  // IWYU pragma: export
