#include "lamina/core/solve/minimize.h"

#include <algorithm>

#include "lamina/core/geometry/checkpoint.h"

namespace lamina {
MinimizeSummary Minimize(Objective& objective, const StopRule& rule, Positions& controls) {
  using Stop = MinimizeSummary::Stop;
  Positions gradient, step, correction, trial;
  MinimizeSummary summary{.cost = objective.Cost(controls)};
  if (summary.cost == INFINITY) return {.stop = Stop::kInvalidStart};

  const float least_damping = objective.LeastDamping();
  float damping = least_damping;
  objective.Linearize(gradient);
  while (summary.iterations < rule.most_iterations) {
    ++summary.iterations;
    Checkpoint();
    if (!objective.Factor(damping)) {
      damping *= 10;
      continue;
    }
    step = -gradient;
    objective.Solve(step);
    objective.CurvatureGradient(step, correction);
    objective.Solve(correction);

    // Shortening a step along its curve is far cheaper than factoring again.
    double cost = INFINITY;
    float length = 1;
    for (int attempt = 0; attempt < 4; ++attempt, length *= 0.4F) {
      trial = controls + length * step - length * length * correction;
      cost = objective.Cost(trial);
      if (cost < summary.cost) break;
    }
    const double gain = summary.cost - cost;
    const double expected_gain = -gradient.cwiseProduct(step).sum();
    damping = length == 1 ? std::max(least_damping, damping / 4) : damping * 3 / length;
    if (gain > 0) {
      controls = trial;
      summary.cost = cost;
    }
    if (expected_gain < rule.least_gain || (length == 1 && gain < rule.least_gain)) {
      summary.stop = Stop::kConverged;
      break;
    }
    if (summary.cost - 3 * std::max(gain, expected_gain) > rule.cost_to_beat) {
      summary.stop = Stop::kOutrun;
      break;
    }
    if (gain > 0 && summary.iterations < rule.most_iterations) objective.Linearize(gradient);
  }
  return summary;
}

}  // namespace lamina
