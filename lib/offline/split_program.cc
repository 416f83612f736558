#include "lib/offline/split_program.h"

#include <algorithm>
#include <tuple>

#include "lib/base/check.h"
#include "lib/offline/solver.h"

namespace noma {
namespace {

// Three rows for each packet, in the header's order, and then one for each block.
int BitsRow(int packet) { return 3 * packet; }
int PiecesRow(int packet) { return 3 * packet + 1; }
int LevelsRow(int packet) { return 3 * packet + 2; }
int BlockRow(const SplitProblem& problem, int block) { return 3 * problem.packets() + block; }

std::vector<double> SplitRowLimits(const SplitProblem& problem) {
  std::vector<double> limits(BlockRow(problem, 0), 0);
  limits.resize(BlockRow(problem, problem.blocks()), 1);
  return limits;
}

std::vector<ProgramColumn> SplitPacketColumns(const SplitProblem& problem) {
  std::vector<ProgramColumn> columns(problem.packets(), {.gain = 1});
  for (int packet = 0; packet < problem.packets(); ++packet) {
    columns[packet].Add(BitsRow(packet), 1);
    columns[packet].Add(PiecesRow(packet), 1);
    columns[packet].Add(LevelsRow(packet), -problem.levels());
  }
  return columns;
}

// What one piece adds to the first two rows of its packet.
struct PieceShares {
  double of_bits = 0;
  double of_pieces = 0;
};

// Both are 0 for a piece with which its packet cannot be completed. Neither grows with `rise`.
PieceShares SharesOf(const SplitProblem& problem, const PieceOption& option, double rise) {
  const uint32_t bits = problem.Capacity(option, rise);
  const int pieces = problem.MinPieces(option, bits);
  if (pieces == 0) return {};
  return {static_cast<double>(bits) / problem.packet_bits(option.packet), 1.0 / pieces};
}

ProgramColumn SplitGroupColumn(const SplitProblem& problem, const PieceSet& group) {
  NOMA_DCHECK(!group.empty() && std::is_sorted(group.begin(), group.end()));
  ProgramColumn column{.max = 2};  // Never binds, so the dual price is on the block's row.
  double rise = 1;
  for (const int index : group) {
    const PieceOption& option = problem.options()[index];
    const PieceShares shares = SharesOf(problem, option, rise);
    column.Add(BitsRow(option.packet), -shares.of_bits);
    column.Add(PiecesRow(option.packet), -shares.of_pieces);
    column.Add(LevelsRow(option.packet), option.level);
    rise += option.received;
  }
  column.Add(BlockRow(problem, problem.options()[group.front()].block), 1);
  return column;
}

// The pricing problem: the most profitable group of a block at given dual prices. A dynamic program
// from the weakest channel up, with a Pareto front of (noise rise, profit) for each group size.
class SplitPricer {
 public:
  struct Group {
    double rise = 1;
    double profit = 0;
    PieceSet options;
  };

  // `prices` is by row, and not negative.
  SplitPricer(const SplitProblem& problem, std::span<const double> prices)
      : problem_(problem), prices_(prices) {
    NOMA_DCHECK(std::all_of(prices.begin(), prices.end(), [](double one) { return one >= 0; }));
  }

  // Returns nothing if a front exceeds its memory limit.
  std::optional<Group> BestGroup(int block) const {
    constexpr size_t kMaxFrontSize = 20'000;
    const std::span<const PieceOption> options = problem_.options();
    const int end = problem_.first_option(block + 1);
    Group best;
    std::vector<Front> fronts = {{Group()}};  // By size. Full groups need none.
    for (int first = problem_.first_option(block), next = first; first < end; first = next) {
      while (next < end && options[next].member == options[first].member) ++next;
      // Sizes fall so that no group gets this member twice.
      for (int size = static_cast<int>(fronts.size()); size >= 1; --size) {
        const bool is_full = size == problem_.max_group();
        Front larger = Extend(fronts[size - 1], first, next, is_full ? best.profit : 0);
        for (const Group& group : larger) {
          if (group.profit > best.profit) best = group;
        }
        if (is_full || larger.empty()) continue;
        if (size == std::ssize(fronts)) fronts.emplace_back();
        Merge(std::move(larger), fronts[size]);
        if (fronts[size].size() > kMaxFrontSize) return std::nullopt;
      }
    }
    return best;
  }

 private:
  using Front = std::vector<Group>;  // Both the rise and the profit increase along it.

  double ProfitOf(const PieceOption& option, double rise) const {
    const PieceShares shares = SharesOf(problem_, option, rise);
    return shares.of_bits * prices_[BitsRow(option.packet)] +
           shares.of_pieces * prices_[PiecesRow(option.packet)] -
           option.level * prices_[LevelsRow(option.packet)];
  }

  // Each group of the front with one of the options in [first, end), if it exceeds `min_profit`.
  Front Extend(const Front& front, int first, int end, double min_profit) const {
    Front larger;
    for (int index = first; index < end; ++index) {
      const PieceOption& option = problem_.options()[index];
      for (const Group& group : front) {
        const double profit = ProfitOf(option, group.rise);
        if (profit <= 0) break;  // The later groups have a higher rise.
        if (group.profit + profit <= min_profit) continue;
        larger.push_back({group.rise + option.received, group.profit + profit, group.options});
        larger.back().options.push_back(index);
      }
    }
    return larger;
  }

  // Adds `groups` to the front, and drops each group that another beats in both rise and profit.
  static void Merge(Front groups, Front& front) {
    std::move(front.begin(), front.end(), std::back_inserter(groups));
    std::stable_sort(groups.begin(), groups.end(), [](const Group& a, const Group& b) {
      return std::tie(a.rise, b.profit) < std::tie(b.rise, a.profit);
    });
    front.clear();
    for (Group& group : groups) {
      if (front.empty() || group.profit > front.back().profit) front.push_back(std::move(group));
    }
  }

  const SplitProblem& problem_;
  std::span<const double> prices_;
};

// The lesser of the packets that have an option and the places in all blocks.
int CountingBound(const SplitProblem& problem) {
  std::vector<bool> has_option(problem.packets());
  for (const PieceOption& option : problem.options()) has_option[option.packet] = true;
  return static_cast<int>(std::min<int64_t>(std::count(has_option.begin(), has_option.end(), true),
                                            int64_t{problem.blocks()} * problem.max_group()));
}

// The packets' part of the Lagrangian bound: each z is 1 if its reduced gain is positive.
double PacketsPartOfBound(const SplitProblem& problem, std::span<const double> prices) {
  double sum = 0;
  for (int packet = 0; packet < problem.packets(); ++packet) {
    sum += std::max(0.0, 1 - prices[BitsRow(packet)] - prices[PiecesRow(packet)] +
                             problem.levels() * prices[LevelsRow(packet)]);
  }
  return sum;
}

// Appends every group that extends `group` with options from [first, end). Returns false if that
// makes too many.
bool ListSplitGroups(const SplitProblem& problem, PieceSet& group, double rise, int first, int end,
                     std::vector<PieceSet>& groups) {
  constexpr size_t kMaxGroups = 500;  // With more, CBC often needs seconds.
  if (std::ssize(group) == problem.max_group()) return true;
  for (int index = first; index < end; ++index) {
    const PieceOption& option = problem.options()[index];
    if (!group.empty() && problem.options()[group.back()].member == option.member) continue;
    if (SharesOf(problem, option, rise).of_bits == 0) continue;
    if (groups.size() == kMaxGroups) return false;
    group.push_back(index);
    groups.push_back(group);
    if (!ListSplitGroups(problem, group, rise + option.received, index + 1, end, groups)) {
      return false;
    }
    group.pop_back();
  }
  return true;
}

}  // namespace

int BoundSplitProgram(const SplitProblem& problem, int known_served, const TimeBudget& budget) {
  constexpr double kTolerance = 1e-5;
  int upper_bound = CountingBound(problem);
  NOMA_DCHECK(known_served <= upper_bound);
  if (upper_bound <= known_served) return upper_bound;
  LinearProgram relaxation(SplitRowLimits(problem));
  std::vector<ProgramColumn> columns = SplitPacketColumns(problem);
  std::vector<double> prices(BlockRow(problem, 0));
  while (!columns.empty() && upper_bound > known_served) {
    relaxation.AddColumns(columns);
    columns.clear();
    // More columns can only raise the objective, and no Lagrangian bound is below it.
    if (!relaxation.Solve(budget) || relaxation.objective() > upper_bound - kTolerance) break;
    for (int row = 0; row < std::ssize(prices); ++row) {
      prices[row] = std::max(relaxation.price(row), 0.0);
    }
    const SplitPricer pricer(problem, prices);
    double bound = PacketsPartOfBound(problem, prices);
    for (int block = 0; block < problem.blocks(); ++block) {
      const std::optional<SplitPricer::Group> best = pricer.BestGroup(block);
      if (!best || budget.is_spent()) return upper_bound;
      bound += best->profit;
      if (best->profit > std::max(relaxation.price(BlockRow(problem, block)), 0.0) + kTolerance) {
        columns.push_back(SplitGroupColumn(problem, best->options));
      }
    }
    upper_bound = static_cast<int>(std::min<double>(upper_bound, bound + kTolerance));
  }
  return upper_bound;
}

std::optional<SplitProgramSolution> SolveSplitProgram(const SplitProblem& problem, int known_served,
                                                      const TimeBudget& budget) {
  std::vector<PieceSet> groups;
  for (int block = 0; block < problem.blocks(); ++block) {
    PieceSet group;
    if (!ListSplitGroups(problem, group, 1, problem.first_option(block),
                         problem.first_option(block + 1), groups)) {
      return std::nullopt;
    }
  }
  std::vector<ProgramColumn> columns = SplitPacketColumns(problem);
  for (const PieceSet& group : groups) columns.push_back(SplitGroupColumn(problem, group));
  const BinarySolution found =
      SolveBinaryProgram(SplitRowLimits(problem), columns, known_served + 1, budget);
  SplitProgramSolution solution{.upper_bound = std::max(found.upper_bound, known_served)};
  for (const int column : found.chosen.value_or(std::vector<int>())) {
    if (column < problem.packets()) continue;
    const PieceSet& group = groups[column - problem.packets()];
    solution.pieces.insert(solution.pieces.end(), group.begin(), group.end());
  }
  return solution;
}

}  // namespace noma
