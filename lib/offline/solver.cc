#include "lib/offline/solver.h"

#include <algorithm>
#include <cmath>
#include <mutex>

#include <CbcModel.hpp>
#include <ClpSimplex.hpp>
#include <ClpSolve.hpp>
#include <OsiClpSolverInterface.hpp>

#include "lib/base/check.h"

namespace noma {

// The solvers minimise, so gains and prices are negated in this file.
namespace {

void SetUpRows(ClpSimplex& simplex, std::span<const double> limits) {
  simplex.setLogLevel(0);
  simplex.resize(static_cast<int>(limits.size()), 0);
  for (int row = 0; row < std::ssize(limits); ++row) {
    simplex.setRowBounds(row, -COIN_DBL_MAX, limits[row]);
  }
}

void AppendColumns(ClpSimplex& simplex, std::span<const ProgramColumn> columns) {
  std::vector<CoinBigIndex> starts = {0};
  std::vector<int> rows;
  std::vector<double> coefficients;
  std::vector<double> costs;
  std::vector<double> maxima;
  for (const ProgramColumn& column : columns) {
    NOMA_DCHECK(column.rows.size() == column.coefficients.size());
    rows.insert(rows.end(), column.rows.begin(), column.rows.end());
    coefficients.insert(coefficients.end(), column.coefficients.begin(), column.coefficients.end());
    starts.push_back(static_cast<CoinBigIndex>(rows.size()));
    costs.push_back(-column.gain);
    maxima.push_back(column.max);
  }
  const std::vector<double> zeros(columns.size(), 0);
  simplex.addColumns(static_cast<int>(columns.size()), zeros.data(), maxima.data(), costs.data(),
                     starts.data(), rows.data(), coefficients.data());
}

}  // namespace

LinearProgram::LinearProgram(std::span<const double> limits)
    : simplex_(std::make_unique<ClpSimplex>()) {
  SetUpRows(*simplex_, limits);
  simplex_->scaling(0);
}

LinearProgram::~LinearProgram() = default;

void LinearProgram::AddColumns(std::span<const ProgramColumn> columns) {
  AppendColumns(*simplex_, columns);
}

void LinearProgram::SetLowerBound(int column, double bound) {
  simplex_->setColumnLower(column, bound);
}

bool LinearProgram::Solve(const TimeBudget& budget) {
  const double seconds = budget.seconds_left();
  if (seconds <= 0) return false;
  simplex_->setMaximumWallSeconds(seconds);
  simplex_->primal();
  return simplex_->isProvenOptimal();
}

double LinearProgram::objective() const { return -simplex_->objectiveValue(); }
double LinearProgram::value(int column) const { return simplex_->getColSolution()[column]; }
double LinearProgram::price(int row) const { return -simplex_->getRowPrice()[row]; }

BinarySolution SolveBinaryProgram(std::span<const double> limits,
                                  std::span<const ProgramColumn> columns, int min_gain,
                                  const TimeBudget& budget) {
  constexpr double kSlack = 1e-3;  // Far above the solver's rounding, and far below a whole gain.
  double all_gains = 0;
  for (const ProgramColumn& column : columns) all_gains += std::max(column.gain, 0.0);
  BinarySolution solution{.upper_bound = static_cast<int>(all_gains)};

  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  ClpSimplex simplex;
  SetUpRows(simplex, limits);
  AppendColumns(simplex, columns);
  OsiClpSolverInterface relaxation(&simplex);
  for (int column = 0; column < std::ssize(columns); ++column) relaxation.setInteger(column);
  ClpSolve options;
  options.setSpecialOption(2, 1);  // Otherwise CLP replaces the SIGINT handler while it solves.
  relaxation.setSolveOptions(options);

  if (budget.is_spent()) return solution;
  relaxation.messageHandler()->setLogLevel(0);
  relaxation.initialSolve();
  if (relaxation.isProvenOptimal()) {
    solution.upper_bound = static_cast<int>(kSlack - relaxation.getObjValue());
  }

  const double seconds = budget.seconds_left();
  if (seconds <= 0) return solution;
  CbcModel model(relaxation);
  model.setLogLevel(0);
  model.setUseElapsedTime(true);  // Otherwise it counts the processor time of every thread.
  model.setMaximumSeconds(seconds);
  model.setCutoff(kSlack - min_gain);
  model.setCutoffIncrement(1 - kSlack);
  model.branchAndBound();

  int gain = min_gain - 1;
  if (const double* const values = model.bestSolution()) {
    gain = static_cast<int>(std::lround(-model.getObjValue()));
    solution.chosen.emplace();
    for (int column = 0; column < std::ssize(columns); ++column) {
      if (values[column] > 0.5) solution.chosen->push_back(column);
    }
  }
  // After a timeout the status is unreliable, so it is no proof.
  if (!model.maximumSecondsReached() && (model.isProvenOptimal() || model.isProvenInfeasible())) {
    solution.upper_bound = gain;
  }
  return solution;
}

}  // namespace noma
