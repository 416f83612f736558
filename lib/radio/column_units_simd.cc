#include <algorithm>

#include "lib/base/check.h"
#include "lib/radio/column_units.h"
#include "lib/radio/units.h"

// Highway compiles the rest of this file once for each instruction set; the compiler vectorises it.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/radio/column_units_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace noma::HWY_NAMESPACE {

void ToLinear(std::span<double> values) {
  for (double& value : values) value = DbToLinear(value);
}

void ToDb(std::span<double> values) {
  for (double& value : values) value = LinearToDb(value);
}

void ToExp(std::span<double> values) {
  for (double& value : values) value = Exp(value);
}

void Raise(std::span<const float> snr_db, std::span<const int32_t> deadline_slot, int slot,
           std::span<float> best_db) {
  for (size_t i = 0; i < best_db.size(); ++i) {
    const float value = snr_db[i];
    best_db[i] = std::max(best_db[i], slot < deadline_slot[i] ? value : -kInfinity);
  }
}

}  // namespace noma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noma {

HWY_EXPORT(ToLinear);
HWY_EXPORT(ToDb);
HWY_EXPORT(ToExp);
HWY_EXPORT(Raise);

void ColumnDbToLinear(std::span<double> values) { HWY_DYNAMIC_DISPATCH(ToLinear)(values); }
void ColumnLinearToDb(std::span<double> values) { HWY_DYNAMIC_DISPATCH(ToDb)(values); }
void ColumnExp(std::span<double> values) { HWY_DYNAMIC_DISPATCH(ToExp)(values); }

void RaiseBeforeDeadline(std::span<const float> snr_db, std::span<const int32_t> deadline_slot,
                         int slot, std::span<float> best_db) {
  NOMA_DCHECK(snr_db.size() >= best_db.size() && deadline_slot.size() >= best_db.size());
  HWY_DYNAMIC_DISPATCH(Raise)(snr_db, deadline_slot, slot, best_db);
}

}  // namespace noma
#endif
