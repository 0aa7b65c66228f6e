#include "lamina/core/solve/shape_fitter.h"

#include <algorithm>
#include <cmath>

#include "lamina/core/solve/linear_solve.h"
#include "lamina/core/solve/minimize.h"
#include "lamina/core/solve/starts.h"
#include "lamina/core/solve/weights.h"

namespace lamina {

ShapeFitter::ShapeFitter(const Problem& problem, std::span<const Observation> inliers, float noise)
    : problem_(problem), inliers_(inliers), noise_(noise), objective_(ThreadObjective()) {}

void ShapeFitter::Record(Minimum minimum, std::vector<Minimum>& minima) {
  constexpr float kSameShape = 0.04F;  // No control vertex is further from its twin.
  if (minimum.cost == INFINITY) return;
  const auto twin = std::ranges::find_if(minima, [&](const Minimum& other) {
    return (other.controls - minimum.controls).colwise().squaredNorm().maxCoeff() <
           kSameShape * kSameShape;
  });
  if (twin == minima.end()) {
    minima.push_back(std::move(minimum));
  } else if (minimum.cost < twin->cost) {
    *twin = std::move(minimum);
  }
  std::ranges::sort(minima, {}, &Minimum::cost);
}

// The coarse level's costs are only good enough to rule out what is clearly worse.
double ShapeFitter::ContendingCost(const std::vector<Minimum>& minima) {
  return minima.empty() ? INFINITY : 1.03 * minima.front().cost + 20;
}

void ShapeFitter::Use(const Level& level) {
  if (level_ != &level) objective_.Reset(problem_.model, level, inliers_, problem_.surroundings);
  level_ = &level;
}

Positions ShapeFitter::Convert(const Positions& controls, const Level& from,
                               const Level& to) const {
  Positions vertices;
  from.Expand(controls, vertices);
  return to.ControlsOf(vertices);
}

void ShapeFitter::Refine(const Positions& vertices) {
  Use(problem_.model.fine);
  Positions controls = level_->ControlsOf(vertices);
  objective_.weights = DefaultWeights(problem_, Stage::kSettle, inliers_.size(), noise_);
  Minimize(objective_, {.most_iterations = 1}, controls);
  objective_.weights = DefaultWeights(problem_, Stage::kFinal, inliers_.size(), noise_);
  const StopRule rule{.least_gain = 0.5,
                      .cost_to_beat = minima_.empty() ? INFINITY : minima_.front().cost};
  const double cost = Minimize(objective_, rule, controls).cost;
  Record({cost, std::move(controls)}, minima_);
}

void ShapeFitter::Explore(Positions start, std::vector<Minimum>& minima) {
  objective_.weights = DefaultWeights(problem_, Stage::kSearch, inliers_.size(), noise_);
  const StopRule rule{.least_gain = 2, .cost_to_beat = ContendingCost(minima)};
  const double cost = Minimize(objective_, rule, start).cost;
  Record({cost, std::move(start)}, minima);
}

void ShapeFitter::Search(const Positions& control_rays) {
  constexpr float kLinearBendingPerInlier = 1e-4F;
  const SurfaceModel& model = problem_.model;
  Use(model.coarse);
  std::vector<Minimum> coarse;
  Explore(DeepestStart(model, inliers_, control_rays), coarse);
  if (auto linear = SolveLinear(objective_, kLinearBendingPerInlier * inliers_.size())) {
    Explore(*std::move(linear), coarse);
  }
  if (coarse.empty()) return;
  Explore(Mirrored(coarse.front().controls), coarse);
  for (Positions& start : PartlyMirrored(model, coarse.front().controls, 1)) {
    Explore(std::move(start), coarse);
  }
  Positions vertices;
  for (const Minimum& minimum : coarse) {
    if (minimum.cost > ContendingCost(coarse)) break;
    model.coarse.Expand(minimum.controls, vertices);
    Refine(vertices);
  }
}

void ShapeFitter::Challenge(int count) {
  if (minima_.empty()) return;
  const SurfaceModel& model = problem_.model;
  Positions vertices;
  const Positions best = Convert(minima_.front().controls, model.fine, model.coarse);
  for (const Positions& start : PartlyMirrored(model, best, count)) {
    model.coarse.Expand(start, vertices);
    Refine(vertices);
  }
}

std::optional<Fit> ShapeFitter::Best() const {
  if (minima_.empty()) return std::nullopt;
  Fit fit;
  fit.controls = minima_.front().controls;
  fit.noise = noise_;
  problem_.model.fine.Expand(fit.controls, fit.vertices);
  for (size_t i = 1; i < minima_.size(); ++i) {
    // A cost is twice a log probability, but the model is too rough to be trusted that far.
    const float odds = std::exp((minima_.front().cost - minima_[i].cost) / 8);
    fit.rivals.push_back({minima_[i].controls, odds});
  }
  return fit;
}

}  // namespace lamina
