#include "lib/learning/baselines.h"

#include <algorithm>

namespace noma {
namespace {

class Rl final : public Learner {
 public:
  explicit Rl(int battery) : battery_(battery) {}

  void Plan(std::span<const double> /*state*/, Random& random, std::span<uint8_t> levels) override {
    int left = battery_;
    for (uint8_t& level : levels) {
      level = random.Between(0, left);
      left -= level;
    }
  }

 private:
  int battery_;
};

class Even final : public Learner {
 public:
  explicit Even(int battery) : battery_(battery) {}

  // Selection sampling: every set of frames is as likely as any other.
  void Plan(std::span<const double> /*state*/, Random& random, std::span<uint8_t> levels) override {
    int64_t frames_left = std::ssize(levels);
    const int64_t share = battery_ / frames_left;
    int64_t remainder = battery_ % frames_left;
    for (uint8_t& level : levels) {
      const bool is_picked = random.Between(1, frames_left--) <= remainder;
      level = share + is_picked;
      remainder -= is_picked;
    }
  }

 private:
  int battery_;
};

class Steady final : public Learner {
 public:
  void Plan(std::span<const double> /*state*/, Random& /*random*/,
            std::span<uint8_t> levels) override {
    std::fill(levels.begin(), levels.end(), 1);
  }
};

}  // namespace

std::unique_ptr<Learner> MakeRl(const LearnerSettings& settings) {
  return std::make_unique<Rl>(settings.power_levels);
}

std::unique_ptr<Learner> MakeEven(const LearnerSettings& settings) {
  return std::make_unique<Even>(settings.power_levels);
}

std::unique_ptr<Learner> MakeSteady(const LearnerSettings& /*settings*/) {
  return std::make_unique<Steady>();
}

}  // namespace noma
