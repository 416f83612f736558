#include <algorithm>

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

void Raise(std::span<const float> snr_db, std::span<const float> needed_snr_db,
           std::span<float> headroom_db) {
  for (size_t i = 0; i < headroom_db.size(); ++i) {
    headroom_db[i] = std::max(headroom_db[i], snr_db[i] - needed_snr_db[i]);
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

void RaiseToHeadroom(std::span<const float> snr_db, std::span<const float> needed_snr_db,
                     std::span<float> headroom_db) {
  HWY_DYNAMIC_DISPATCH(Raise)(snr_db, needed_snr_db, headroom_db);
}

}  // namespace noma
#endif
