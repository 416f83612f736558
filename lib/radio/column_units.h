// The conversions of units.h over a whole column, in place, with the processor's widest vectors.
// The results have the same bits as one at a time.
#pragma once

#include <cstdint>
#include <span>

namespace noma {

void ColumnDbToLinear(std::span<double> values);
void ColumnLinearToDb(std::span<double> values);
void ColumnExp(std::span<double> values);

// Raises each of `best_db` to `snr_db`, where that is more and `slot` is before the deadline.
void RaiseBeforeDeadline(std::span<const float> snr_db, std::span<const int32_t> deadline_slot,
                         int slot, std::span<float> best_db);

}  // namespace noma
