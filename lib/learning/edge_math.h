// SIMD loops over all the edges of a graph. Every element goes through the same IEEE operations at
// any vector width, so the results are bit-identical on all processors.
#pragma once

#include <span>

namespace noma {

// Whether no value is further than `bound` from 0.
bool AllWithin(std::span<const double> values, double bound);

// results[i] = Exp(values[i]). The two may be the same span.
void ExpOfEach(std::span<const double> values, std::span<double> results);

// results[i] = (1 - share) * first[i] + share * second[i].
void Blend(std::span<const double> first, std::span<const double> second, double share,
           std::span<double> results);

// sums[i] += numerator / denominators[i].
void AddQuotients(double numerator, std::span<const double> denominators, std::span<double> sums);

}  // namespace noma
