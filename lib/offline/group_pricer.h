// The most profitable groups of one resource block, given a profit for each packet. This is the
// pricing problem of opt's column generation.
//
// A dynamic program from the strongest channel down. For each suffix of the candidates and each
// number of free places it keeps the Pareto front of (noise rise that a group tolerates, its
// profit). The fronts give the exact profit that a partial group can still gain, so listing groups
// never backtracks. The problem contains the knapsack problem and the fronts can grow
// exponentially, but they stay short when the gains span several decades.
//
// Example: block 0 of frame_problem.h, with profits of 0.5 for A, 0.25 for B and 0.625 for C. B
// tolerates a rise of 16/3 and C one of 8/3, so the front of those two for one place is
// (16/3, 0.25), (8/3, 0.625). A causes a rise of 5, which only the first point tolerates. The best
// group is AB with 0.75, and the only other one with at least 0.6 is C alone.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lib/offline/frame_problem.h"

namespace noma {

class GroupPricer {
 public:
  // `profit` is by packet and not negative; both arguments must outlive the queries below. Returns
  // false if the fronts exceed their memory limit.
  [[nodiscard]] bool Prepare(const ResourceBlock& block, int max_group,
                             std::span<const double> profit);

  double best_profit() const { return Gain(0, places_, 1); }
  Members BestGroup() const;

  // Visits every group with at least `min_profit`. Stops and returns false if `visit` does.
  using Visitor = std::function<bool(const Members&)>;
  bool ForEachGroup(double min_profit, const Visitor& visit) const;

 private:
  struct Point {
    double max_rise;
    double profit;
  };
  // A range of points_, by falling max_rise and rising profit.
  struct Front {
    size_t begin = 0;
    size_t end = 0;
  };

  size_t FrontIndex(int first, int places) const { return first * (places_ + size_t{1}) + places; }
  double ProfitOf(int member) const { return profit_[block_->candidates[member].packet]; }

  Front Merge(Front without, Front rest, int member);

  // The most that up to `places` candidates from `first` on can add to a group with this rise.
  double Gain(int first, int places, double rise) const;
  // The same if `member` is the next to join; -infinity if it does not fit.
  double GainWith(int member, int places, double rise) const;

  bool Extend(Members& members, double rise, double missing_profit, const Visitor& visit) const;

  const ResourceBlock* block_ = nullptr;
  std::span<const double> profit_;
  int places_ = 0;
  std::vector<Point> points_;
  std::vector<Front> fronts_;
};

}  // namespace noma
