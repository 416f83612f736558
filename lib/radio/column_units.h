// The conversions of units.h over a whole column, in place, with the processor's widest vectors.
// The results have the same bits as one at a time.
#pragma once

#include <span>

namespace noma {

void ColumnDbToLinear(std::span<double> values);
void ColumnLinearToDb(std::span<double> values);
void ColumnExp(std::span<double> values);

}  // namespace noma
