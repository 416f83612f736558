// A wrapper of COIN-OR's solvers, for programs of one form:
//
//     maximise gain . x   subject to   A x <= limits,   0 <= x <= max.
//
// Neither prints or touches signal handlers, and both may be used from several threads.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "lib/offline/time_budget.h"

class ClpSimplex;

namespace noma {

struct ProgramColumn {
  double gain = 0;
  double max = 1;
  std::vector<int> rows;
  std::vector<double> coefficients;

  void Add(int row, double coefficient) {
    rows.push_back(row);
    coefficients.push_back(coefficient);
  }
};

// With x continuous, on CLP. Each Solve starts from the last one's basis.
class LinearProgram {
 public:
  explicit LinearProgram(std::span<const double> limits);
  ~LinearProgram();

  void AddColumns(std::span<const ProgramColumn> columns);
  void SetLowerBound(int column, double bound);

  // Returns whether it found the optimum, which the three functions below then describe.
  [[nodiscard]] bool Solve(const TimeBudget& budget);
  double objective() const;
  double value(int column) const;
  double price(int row) const;  // The dual: the gain from one more unit of its limit.

 private:
  std::unique_ptr<ClpSimplex> simplex_;
};

struct BinarySolution {
  std::optional<std::vector<int>> chosen;  // The columns at 1 in the best solution found.
  int upper_bound = 0;                     // On the gain; below min_gain if no solution gains that.
};

// With x binary and whole gains, on CBC. Looks only for solutions that gain at least `min_gain`.
// CBC is not thread-safe, so calls are serialised by a mutex.
BinarySolution SolveBinaryProgram(std::span<const double> limits,
                                  std::span<const ProgramColumn> columns, int min_gain,
                                  const TimeBudget& budget);

}  // namespace noma
