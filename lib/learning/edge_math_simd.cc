#include <cmath>
#include <cstdint>

#include "lib/base/portable_math.h"
#include "lib/learning/edge_math.h"

// Highway compiles the rest of this file once for each instruction set, and the compiler
// vectorises each copy.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/learning/edge_math_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace noma::HWY_NAMESPACE {

bool AllWithinLoop(std::span<const double> values, double bound) {
  int64_t beyond = 0;
  for (const double value : values) beyond += std::abs(value) > bound;
  return beyond == 0;
}

HWY_FLATTEN void ExpLoop(std::span<const double> values, std::span<double> results) {
  for (size_t i = 0; i < values.size(); ++i) results[i] = Exp(values[i]);
}

void BlendLoop(std::span<const double> first, std::span<const double> second, double share,
               std::span<double> results) {
  for (size_t i = 0; i < results.size(); ++i)
    results[i] = (1 - share) * first[i] + share * second[i];
}

void QuotientLoop(double numerator, std::span<const double> denominators, std::span<double> sums) {
  for (size_t i = 0; i < sums.size(); ++i) sums[i] += numerator / denominators[i];
}

}  // namespace noma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noma {
namespace {

HWY_EXPORT(AllWithinLoop);
HWY_EXPORT(ExpLoop);
HWY_EXPORT(BlendLoop);
HWY_EXPORT(QuotientLoop);

}  // namespace

bool AllWithin(std::span<const double> values, double bound) {
  return HWY_DYNAMIC_DISPATCH(AllWithinLoop)(values, bound);
}

void ExpOfEach(std::span<const double> values, std::span<double> results) {
  HWY_DYNAMIC_DISPATCH(ExpLoop)(values, results);
}

void Blend(std::span<const double> first, std::span<const double> second, double share,
           std::span<double> results) {
  HWY_DYNAMIC_DISPATCH(BlendLoop)(first, second, share, results);
}

void AddQuotients(double numerator, std::span<const double> denominators, std::span<double> sums) {
  HWY_DYNAMIC_DISPATCH(QuotientLoop)(numerator, denominators, sums);
}

}  // namespace noma
#endif
