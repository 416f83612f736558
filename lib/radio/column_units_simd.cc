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

}  // namespace noma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noma {

HWY_EXPORT(ToLinear);
HWY_EXPORT(ToDb);
HWY_EXPORT(ToExp);

void ColumnDbToLinear(std::span<double> values) { HWY_DYNAMIC_DISPATCH(ToLinear)(values); }
void ColumnLinearToDb(std::span<double> values) { HWY_DYNAMIC_DISPATCH(ToDb)(values); }
void ColumnExp(std::span<double> values) { HWY_DYNAMIC_DISPATCH(ToExp)(values); }

}  // namespace noma
#endif
