// The most valuable groups of one resource block, when each packet has a worth.
//
// A dynamic program from the strongest channel down. For each tail of the candidates and each
// number of free places it keeps the Pareto front of (load that a group bears, its worth). That
// answers "what can still be gained from here?" exactly, so the searches meet no dead end. The
// problem contains the knapsack problem, and the fronts can grow exponentially; gains that span
// decades keep them short.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lib/offline/frame_problem.h"

namespace noma {

class GroupSearch {
 public:
  // `worth` is by packet and not negative; both arguments must outlive the queries below. Returns
  // false if the fronts outgrow their memory limit.
  [[nodiscard]] bool Prepare(const ResourceBlock& block, int max_group,
                             std::span<const double> worth);

  double best_worth() const { return Gain(0, places_, 1); }
  Members BestGroup() const;

  // Visits every group worth at least `min_worth`, until `visit` returns false. Returns false then.
  using Visitor = std::function<bool(const Members&)>;
  bool ForEachGroup(double min_worth, const Visitor& visit) const;

 private:
  struct Point {
    double max_load;
    double worth;
  };
  // A range of points_, by falling max_load and rising worth.
  struct Front {
    size_t begin = 0;
    size_t end = 0;
  };

  size_t FrontIndex(int first, int places) const { return first * (places_ + size_t{1}) + places; }
  double WorthOf(int member) const { return worth_[block_->candidates[member].packet]; }

  Front Merge(Front without, Front rest, int member);

  // The most that up to `places` candidates from `first` on can add to a group with this load.
  double Gain(int first, int places, double load) const;
  // The same if `member` is the next to join; -infinity if it does not fit.
  double GainWith(int member, int places, double load) const;

  bool Extend(Members& members, double load, double missing_worth, const Visitor& visit) const;

  const ResourceBlock* block_ = nullptr;
  std::span<const double> worth_;
  int places_ = 0;
  std::vector<Point> points_;
  std::vector<Front> fronts_;
};

}  // namespace noma
