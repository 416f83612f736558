// The values plotted and tabled in Z. Mlika and S. Cherkaoui, "Massive IoT Access with NOMA in 5G
// Networks and Beyond using Online Competitiveness and Learning", 2021. They are printed beside our
// results and never enter them.
#pragma once

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "lib/simulation/paper_scenario.h"

namespace noma {

struct PublishedCurve {
  std::string name;            // Of a policy or a learner.
  std::vector<double> values;  // Empty where the paper prints none.
};

// A plot of mean NSD in a single frame against one parameter, x.
struct PublishedFigure {
  struct Family {
    Scenario scenario;
    std::vector<PublishedCurve> curves;
  };

  std::string name;
  void (*set_x)(Scenario& scenario, int x) = nullptr;
  std::vector<int> xs;
  std::vector<Family> families;
};
std::vector<PublishedFigure> PublishedFigures();

// The total NSD of a round, for each of these numbers of devices.
inline constexpr std::array kPublishedLearningDevices = {50, 100, 150, 200, 250, 300};
std::vector<PublishedCurve> PublishedLearningNsd();

// A device's mean power in each frame of a round.
std::vector<PublishedCurve> PublishedPowerPerFrameW();

struct PublishedTiming {
  Scenario scenario;
  std::vector<std::pair<std::string, double>> seconds_per_frame;  // By policy.
};
std::vector<PublishedTiming> PublishedTimings();

}  // namespace noma
