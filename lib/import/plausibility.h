#pragma once

#include "lib/import/measurements.h"

namespace noma {

// Adds a warning for each sign of a wrong column or unit. `log` must have samples.
void WarnOfImplausibleValues(Measurements& log);

}  // namespace noma
