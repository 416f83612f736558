// The conversions of units.h applied to a whole array, in place, with SIMD. The results are
// bit-identical to those of the scalar functions.
#pragma once

#include <cstdint>
#include <span>

namespace noma {

void ColumnDbToLinear(std::span<double> values);
void ColumnLinearToDb(std::span<double> values);
void ColumnExp(std::span<double> values);

// Sets best_db[i] to the maximum of itself and snr_db[i], for each i with slot < deadline_slot[i].
void RaiseBeforeDeadline(std::span<const float> snr_db, std::span<const int32_t> deadline_slot,
                         int slot, std::span<float> best_db);

}  // namespace noma
