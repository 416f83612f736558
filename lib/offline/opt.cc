#include "lib/offline/opt.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lib/base/check.h"
#include "lib/base/random.h"
#include "lib/offline/group_pricer.h"
#include "lib/offline/matching.h"
#include "lib/offline/solver.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

constexpr double kRounding = 1e-6;

struct BlockGroup {
  int block = 0;
  Members members;
};

// The program has a row for each packet (it counts only if a chosen group has it) and then one for
// each block (one group at most). Its columns are one for each packet and then one for each group.
// Groups may overlap, since a group still decodes without a member. So only maximal groups, to
// which no candidate can be added, are needed.
class OptSearch {
 public:
  OptSearch(const FrameProblem& problem, double time_limit_seconds)
      : problem_(problem),
        packets_(static_cast<int>(problem.packets.size())),
        blocks_(static_cast<int>(problem.blocks.size())),
        budget_(time_limit_seconds),
        best_{Repaired(problem, {}), std::min(packets_, blocks_ * problem.max_group)} {}

  FrameSolution Run() && {
    if (!is_proven()) Search();
    return std::move(best_);
  }

 private:
  // Column generation stops when the bound is final after rounding down, or only at the optimum.
  enum class Goal { kWholeBound, kExactBound };

  bool is_proven() const { return CountServed(best_.assignment) >= best_.upper_bound; }

  std::vector<double> RowLimits() const {
    std::vector<double> limits(packets_, 0);
    limits.resize(packets_ + blocks_, 1);
    return limits;
  }

  std::vector<ProgramColumn> PacketColumns() const {
    std::vector<ProgramColumn> columns(packets_, {.gain = 1});
    for (int packet = 0; packet < packets_; ++packet) columns[packet].Add(packet, 1);
    return columns;
  }

  ProgramColumn ColumnOf(const BlockGroup& group) const {
    ProgramColumn column{.max = 2};  // Never binds, so the dual price is on the block's row.
    for (const int member : group.members) {
      column.Add(problem_.blocks[group.block].candidates[member].packet, -1);
    }
    column.Add(packets_ + group.block, 1);
    return column;
  }

  Members Filled(int block, Members members) const {
    FillGroup(
        problem_.blocks[block], problem_.max_group, [](int) { return true; }, members);
    return members;
  }

  void KeepIfBetter(std::vector<Members> groups) {
    Assignment assignment = Repaired(problem_, std::move(groups));
    if (CountServed(assignment) > CountServed(best_.assignment)) {
      best_.assignment = std::move(assignment);
    }
  }

  void Search() {
    constexpr int kDivesPerCbcCall = 5;  // A dive costs far less.
    StartRelaxation();
    if (!GenerateColumns(Goal::kWholeBound)) return;
    do {
      for (int dive = 0; dive < kDivesPerCbcCall; ++dive) {
        if (!Dive() || !GenerateColumns(Goal::kExactBound)) return;
      }
      ReachOrLowerUpperBound();
    } while (!is_proven());
  }

  void StartRelaxation() {
    std::vector<ProgramColumn> columns = PacketColumns();
    for (int block = 0; block < blocks_; ++block) {
      groups_.push_back({block, Filled(block, best_.assignment[block])});
      columns.push_back(ColumnOf(groups_.back()));
    }
    relaxation_.emplace(RowLimits());
    relaxation_->AddColumns(columns);
    is_fixed_.assign(blocks_, false);
  }

  // This and Dive return false when the search is over: with a proof, or out of time or memory.
  bool GenerateColumns(Goal goal) {
    while (relaxation_->Solve(budget_)) {
      RoundRelaxation();
      if (is_proven()) return false;
      if (goal == Goal::kWholeBound && relaxation_->objective() > best_.upper_bound - kRounding) {
        return true;
      }
      const size_t known = groups_.size();
      if (!AddImprovingGroups() || is_proven()) return false;
      if (groups_.size() == known) return true;
    }
    return false;
  }

  // Tries the schedule in which each block takes its group with the largest value.
  void RoundRelaxation() {
    std::vector<Members> groups(blocks_);
    std::vector<double> weights(blocks_, 0);
    for (int i = 0; i < std::ssize(groups_); ++i) {
      const double weight = relaxation_->value(packets_ + i);
      if (weight <= weights[groups_[i].block]) continue;
      weights[groups_[i].block] = weight;
      groups[groups_[i].block] = groups_[i].members;
    }
    KeepIfBetter(std::move(groups));
  }

  // Prices every block, which also yields a bound.
  bool AddImprovingGroups() {
    std::vector<double> profit(packets_);
    double bound = 0;
    for (int packet = 0; packet < packets_; ++packet) {
      profit[packet] = std::clamp(relaxation_->price(packet), 0.0, 1.0);
      bound += 1 - profit[packet];
    }
    std::vector<ProgramColumn> columns;
    for (int block = 0; block < blocks_; ++block) {
      if (is_fixed_[block]) {
        bound = kInfinity;
        continue;
      }
      if (!PreparePricer(block, profit)) return false;
      bound += pricer_.best_profit();
      if (pricer_.best_profit() > relaxation_->price(packets_ + block) + 10 * kRounding) {
        groups_.push_back({block, Filled(block, pricer_.BestGroup())});
        columns.push_back(ColumnOf(groups_.back()));
      }
    }
    if (!columns.empty()) relaxation_->AddColumns(columns);
    if (bound < bound_) {
      bound_ = bound;
      bound_profit_ = std::move(profit);
      best_.upper_bound = std::min(best_.upper_bound, static_cast<int>(bound + kRounding));
    }
    return true;
  }

  bool PreparePricer(int block, std::span<const double> profit) {
    return !budget_.is_spent() &&
           pricer_.Prepare(problem_.blocks[block], problem_.max_group, profit);
  }

  bool Dive() {
    std::vector<int> fixed;
    while (relaxation_->objective() > CountServed(best_.assignment) + 1 - kRounding) {
      const std::optional<int> group = DrawFractionalGroup();
      if (!group) break;
      fixed.push_back(*group);
      is_fixed_[groups_[*group].block] = true;
      relaxation_->SetLowerBound(packets_ + *group, 1);
      if (!GenerateColumns(Goal::kWholeBound)) return false;
    }
    for (const int group : fixed) relaxation_->SetLowerBound(packets_ + group, 0);
    is_fixed_.assign(blocks_, false);
    return true;
  }

  // A group with a large fractional value. The choice is randomised so that dives differ.
  std::optional<int> DrawFractionalGroup() {
    std::optional<int> drawn;
    double most = 0;
    for (int i = 0; i < std::ssize(groups_); ++i) {
      const double weight = relaxation_->value(packets_ + i);
      if (weight < kRounding || weight > 1 - kRounding) continue;
      const double score = weight * random_.Uniform(1, 2);
      if (score <= most) continue;
      most = score;
      drawn = i;
    }
    return drawn;
  }

  // Finds a schedule that reaches the upper bound, or shows that there is none, if the groups that
  // it could use are few enough to list.
  void ReachOrLowerUpperBound() {
    std::vector<BlockGroup> groups;
    if (!ListGroupsWithin(bound_ - best_.upper_bound + kRounding, groups)) return;
    std::vector<ProgramColumn> columns = PacketColumns();
    for (const BlockGroup& group : groups) columns.push_back(ColumnOf(group));
    const BinarySolution found =
        SolveBinaryProgram(RowLimits(), columns, best_.upper_bound, budget_);
    if (found.chosen) {
      std::vector<Members> chosen(blocks_);
      for (const int column : *found.chosen) {
        if (column < packets_) continue;
        chosen[groups[column - packets_].block] = groups[column - packets_].members;
      }
      KeepIfBetter(std::move(chosen));
    }
    if (found.upper_bound < best_.upper_bound) --best_.upper_bound;
  }

  // The maximal groups whose profit is at most `shortfall` below the best of their block.
  bool ListGroupsWithin(double shortfall, std::vector<BlockGroup>& groups) {
    constexpr size_t kMaxGroups = 30'000;
    constexpr int kVisitsPerClockReading = 1024;
    int64_t visits = 0;
    for (int block = 0; block < blocks_; ++block) {
      const auto keep_if_maximal = [&](const Members& members) {
        if (Filled(block, members).size() == members.size()) groups.push_back({block, members});
        return groups.size() <= kMaxGroups &&
               (++visits % kVisitsPerClockReading != 0 || !budget_.is_spent());
      };
      if (!PreparePricer(block, bound_profit_) ||
          !pricer_.ForEachGroup(pricer_.best_profit() - shortfall, keep_if_maximal)) {
        return false;
      }
    }
    return true;
  }

  const FrameProblem& problem_;
  int packets_;
  int blocks_;
  TimeBudget budget_;
  FrameSolution best_;

  std::optional<LinearProgram> relaxation_;
  std::vector<BlockGroup> groups_;  // The relaxation's columns after the packets'.
  std::vector<bool> is_fixed_;      // By block, during a dive.
  GroupPricer pricer_;
  Random random_{0};

  double bound_ = kInfinity;          // The lowest so far, before rounding down.
  std::vector<double> bound_profit_;  // The profits that gave bound_.
};

}  // namespace

FrameSolution SolveOpt(const FrameProblem& problem, double time_limit_seconds) {
  NOMA_DCHECK(problem.max_group >= 1);
  if (problem.max_group > 1) return OptSearch(problem, time_limit_seconds).Run();
  FrameSolution solution{.assignment = MatchPackets(problem)};
  solution.upper_bound = CountServed(solution.assignment);
  return solution;
}

}  // namespace noma
