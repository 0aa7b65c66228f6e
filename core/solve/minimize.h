// Levenberg-Marquardt on an Objective.
#pragma once

#include "lamina/core/solve/objective.h"

namespace lamina {

struct StopRule {
  int most_iterations = 10;
  // Converged once a step lowers the cost by less than this.
  double least_gain = 0.5;
  // Given up once the cost, at its present rate of descent, will not get below this.
  double cost_to_beat = INFINITY;
};

struct MinimizeSummary {
  enum class Stop { kConverged, kOutOfIterations, kOutrun, kInvalidStart };
  Stop stop = Stop::kOutOfIterations;
  double cost = INFINITY;
  int iterations = 0;
};

// Each step has a second-order correction for the turning of the stiff links, without which only
// short steps stay in the curved valley of shapes that keep their lengths.
MinimizeSummary Minimize(Objective& objective, const StopRule& rule, Positions& controls);

}  // namespace lamina
