#include "lib/offline/split_annealing.h"

#include <algorithm>

#include "lib/base/check.h"
#include "lib/base/random.h"

namespace noma {
namespace {

// Chosen by trial on the paper's frames of 60 devices in 30 and 50 slots. There, three times the
// sweeps serve only 0.1 packets more.
constexpr int kSweeps = 300;  // A sweep has as many moves as the problem has options.
constexpr double kFirstTemperature = 0.15;
constexpr double kLastTemperature = 0.03;
constexpr double kIncompleteScore = 0.7;
constexpr double kReplaceChance = 0.25;  // That a new piece evicts one from a group with room.
constexpr double kRelocateChance = 0.5;  // That it replaces another piece of its own packet.

// A schedule that keeps its score up to date as pieces are added and removed.
class ScoredSchedule {
 public:
  struct SentPiece {
    int option = 0;
    uint32_t bits = 0;
  };

  explicit ScoredSchedule(const SplitProblem& problem)
      : problem_(problem), groups_(problem.blocks()), packets_(problem.packets()) {}

  double score() const { return score_; }
  int served() const { return served_; }
  bool is_served(int packet) const { return packets_[packet].bits >= problem_.packet_bits(packet); }
  int levels_left(int packet) const { return problem_.levels() - packets_[packet].levels; }
  std::span<const int> options_of(int packet) const { return packets_[packet].options; }
  std::span<const SentPiece> group(int block) const { return groups_[block]; }

  PieceSet Pieces() const {
    PieceSet pieces;
    for (const std::vector<SentPiece>& group : groups_) {
      for (const SentPiece& piece : group) pieces.push_back(piece.option);
    }
    return pieces;
  }

  // Removes the option if the schedule has it, and adds it otherwise.
  void Toggle(int index) {
    const PieceOption& option = problem_.options()[index];
    std::vector<SentPiece>& group = groups_[option.block];
    PacketState& packet = packets_[option.packet];
    const auto place = std::find_if(group.begin(), group.end(),
                                    [&](const SentPiece& piece) { return piece.option >= index; });
    if (place != group.end() && place->option == index) {
      SetBits(*place, 0);
      group.erase(place);
      std::erase(packet.options, index);
      packet.levels -= option.level;
    } else {
      group.insert(place, {index});
      packet.options.push_back(index);
      packet.levels += option.level;
      NOMA_DCHECK(std::ssize(group) <= problem_.max_group() && levels_left(option.packet) >= 0);
    }
    double rise = 1;
    for (SentPiece& piece : group) {
      const PieceOption& sent = problem_.options()[piece.option];
      if (piece.option >= index) SetBits(piece, problem_.Capacity(sent, rise));
      rise += sent.received;
    }
  }

 private:
  struct PacketState {
    std::vector<int> options;
    uint64_t bits = 0;
    int levels = 0;
  };

  double ScoreOf(int packet) const {
    if (is_served(packet)) return 1;
    const double share = static_cast<double>(packets_[packet].bits) / problem_.packet_bits(packet);
    return kIncompleteScore * share * share;
  }

  void SetBits(SentPiece& piece, uint32_t bits) {
    const int packet = problem_.options()[piece.option].packet;
    score_ -= ScoreOf(packet);
    served_ -= is_served(packet);
    packets_[packet].bits = packets_[packet].bits - piece.bits + bits;
    piece.bits = bits;
    score_ += ScoreOf(packet);
    served_ += is_served(packet);
  }

  const SplitProblem& problem_;
  std::vector<std::vector<SentPiece>> groups_;  // By block, with ascending options.
  std::vector<PacketState> packets_;
  double score_ = 0;
  int served_ = 0;
};

class Annealer {
 public:
  Annealer(const SplitProblem& problem, const PieceSet& start)
      : problem_(problem), schedule_(problem) {
    for (const int option : start) schedule_.Toggle(option);
    choices_.resize(problem.packets());
    for (int index = 0; index < std::ssize(problem.options()); ++index) {
      choices_[problem.options()[index].packet].push_back(index);
    }
    std::erase(choices_, std::vector<int>());
  }

  const ScoredSchedule& schedule() const { return schedule_; }

  // Makes a random move, and undoes it unless the Metropolis rule accepts it.
  void Step(double temperature) {
    const double score_before = schedule_.score();
    toggled_.clear();
    Move(DrawOption());
    const double loss = score_before - schedule_.score();
    if (loss <= 0 || loss < temperature * random_.Exponential()) return;
    for (size_t i = toggled_.size(); i-- > 0;) schedule_.Toggle(toggled_[i]);
  }

 private:
  template <typename Range>
  const auto& DrawFrom(const Range& range) {
    NOMA_DCHECK(!range.empty());
    return range[random_.Between(0, std::ssize(range) - 1)];
  }

  // Draws once more if the packet is served, since moves of the others are more likely to gain.
  int DrawOption() {
    const int index = DrawFrom(DrawFrom(choices_));
    const bool is_served = schedule_.is_served(problem_.options()[index].packet);
    return is_served ? DrawFrom(DrawFrom(choices_)) : index;
  }

  void Toggle(int option) {
    schedule_.Toggle(option);
    toggled_.push_back(option);
  }

  // Removes the option if the schedule has it. Otherwise makes room for it and adds it.
  void Move(int index) {
    const PieceOption& option = problem_.options()[index];
    const auto group = schedule_.group(option.block);
    const auto own = std::find_if(group.begin(), group.end(), [&](const auto& piece) {
      return problem_.options()[piece.option].packet == option.packet;
    });
    if (own != group.end()) {
      const int old_index = own->option;
      Toggle(old_index);
      if (old_index == index) return;
    } else {
      if (std::ssize(group) == problem_.max_group() ||
          (!group.empty() && random_.Chance(kReplaceChance))) {
        Toggle(DrawFrom(group).option);
      }
      if (!schedule_.options_of(option.packet).empty() && random_.Chance(kRelocateChance)) {
        Toggle(DrawFrom(schedule_.options_of(option.packet)));
      }
    }
    while (schedule_.levels_left(option.packet) < option.level) {
      Toggle(DrawFrom(schedule_.options_of(option.packet)));
    }
    Toggle(index);
  }

  const SplitProblem& problem_;
  ScoredSchedule schedule_;
  std::vector<std::vector<int>> choices_;  // The options of each packet that has any.
  std::vector<int> toggled_;               // By the present move.
  Random random_{0};
};

}  // namespace

PieceSet AnnealPieces(const SplitProblem& problem, const PieceSet& start, int upper_bound,
                      const TimeBudget& budget) {
  Annealer annealer(problem, start);
  PieceSet best = start;
  int most_served = annealer.schedule().served();
  const double cooling = Exp(Log(kLastTemperature / kFirstTemperature) / kSweeps);
  double temperature = kFirstTemperature;
  for (int sweep = 0; sweep < kSweeps && !budget.is_spent(); ++sweep) {
    for (size_t move = 0; move < problem.options().size(); ++move) {
      if (most_served >= upper_bound) return best;
      annealer.Step(temperature);
      if (annealer.schedule().served() <= most_served) continue;
      most_served = annealer.schedule().served();
      best = annealer.schedule().Pieces();
    }
    temperature *= cooling;
  }
  return best;
}

}  // namespace noma
