// The conversions of units.h over a whole column, in place, with the processor's widest vectors.
// The results have the same bits as one at a time.
#pragma once

#include <span>

namespace noma {

void ColumnDbToLinear(std::span<double> values);
void ColumnLinearToDb(std::span<double> values);
void ColumnExp(std::span<double> values);

// Raises each of `headroom_db` to snr_db less needed_snr_db, where that is more.
void RaiseToHeadroom(std::span<const float> snr_db, std::span<const float> needed_snr_db,
                     std::span<float> headroom_db);

}  // namespace noma
