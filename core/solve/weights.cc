#include "lamina/core/solve/weights.h"

namespace lamina {
namespace {

// Residuals past about 3.5 standard deviations count less and less.
constexpr float kRobustScale = 10.0F;

// The prior γ log(1 + E / E0) on the bending energy E has the weight γ / (E + E0). That is the
// empirical Bayes estimate if the observations determine γ ways to bend, which grows with their
// number.
constexpr float kBendingModes = 70.0F;
constexpr int kInliersForHalfTheModes = 100;
constexpr float kGentleBending = 0.3F;

constexpr float kInextensible = 2e7F;
constexpr float kYieldStrain = 6e-4F;
// An edge is a chord of the surface, so bending shortens it a little.
constexpr float kShrinkShare = 0.8F;
constexpr float kStretchable = 5e5F;
constexpr float kObstacle = 3e6F;
constexpr float kTrajectory = 1e6F;

float Squared(double weight) { return weight * weight; }

}  // namespace

Weights DefaultWeights(const Problem& problem, Stage stage, int inlier_count, float noise) {
  const SolveOptions& options = problem.options;
  const bool searching = stage == Stage::kSearch;
  const float modes = kBendingModes * inlier_count / (inlier_count + kInliersForHalfTheModes);
  Weights weights;
  weights.data = 1 / (noise * noise);
  weights.robust_scale = kRobustScale;
  weights.bending =
      Squared(options.regularization_weight) * (searching ? modes / 2 : modes) / kGentleBending;
  weights.bending_scale = kGentleBending;
  weights.spare_trend = true;
  if (options.material.stretchable) {
    weights.stretch = weights.shrink = Squared(options.material.stretch_weight) * kStretchable;
  } else if (searching) {
    weights.stretch = weights.shrink = kInextensible / 10;
  } else {
    weights.stretch = kInextensible;
    weights.shrink = kShrinkShare * kInextensible;
    if (stage == Stage::kFinal)
      weights.yield_strain = kYieldStrain / Squared(problem.model.fine.fidelity);
  }
  weights.obstacle = searching ? kObstacle / 100 : kObstacle;
  weights.trajectory = Squared(options.trajectory.weight) * kTrajectory;
  return weights;
}

}  // namespace lamina
