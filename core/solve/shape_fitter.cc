#include "lamina/core/solve/shape_fitter.h"

#include <algorithm>
#include <cmath>

#include "lamina/core/solve/linear_solve.h"
#include "lamina/core/solve/minimize.h"
#include "lamina/core/solve/solve_workspace.h"
#include "lamina/core/solve/starts.h"
#include "lamina/core/solve/thresholds.h"
#include "lamina/core/solve/flips.h"

namespace lamina {
Positions debug_shape;
ShapeFitter::ShapeFitter(const Problem& problem, std::span<const Observation> inliers, float noise,
                         const Shape* previous)
    : problem_(problem),
      inliers_(inliers),
      noise_(noise),
      previous_(previous),
      objective_(problem.workspace.objective) { target_ = std::min<int>(TUNE(level, 0), problem.model.fine.size() - 1); }

void ShapeFitter::SetNoise(float noise) {
  noise_ = noise;
  minima_.clear();
}

void ShapeFitter::Record(Minimum minimum, std::vector<Minimum>& minima) {
  using thresholds::shape::kSameShape;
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

double ShapeFitter::ContendingCost(const std::vector<Minimum>& minima) {
  using namespace thresholds::shape;
  return minima.empty() ? INFINITY : kContendingFactor * minima.front().cost + kContendingMargin;
}

void ShapeFitter::Use(const Level& level, std::span<const Observation> observations) {
  if (level_ == &level) return;
  level_ = &level;
  observation_count_ = observations.size();
  Positions previous;
  if (previous_ != nullptr) {
    const bool same = &level == &problem_.model.fine[previous_->level];
    previous = same ? previous_->controls : level.ControlsOf(previous_->vertices);
  }
  objective_.Reset(problem_, level, observations, std::move(previous));
}

ShapeFitter::Minimum ShapeFitter::Descend(int level, const Positions& vertices, double cost_to_beat) {
  Use(problem_.model.fine[level], inliers_);
  Positions controls = level_->ControlsOf(vertices);
  objective_.Configure({Stage::kSettle, noise_, TUNE(bend, 1)}, controls);
  Minimize(objective_, {.most_iterations = 1}, controls);
  objective_.Configure({Stage::kFinal, noise_, TUNE(bend, 1)}, controls);
  const auto summary = Minimize(objective_, {.most_iterations = int(TUNE(its, 10)), .least_gain = TUNE(gain, 0.5), .cost_to_beat = cost_to_beat}, controls);
  DBG("  L%d n=%zu noise %.2f its %d cost %.0f\n", level, inliers_.size(), noise_, summary.iterations, summary.cost);
  objective_.Configure({Stage::kFinal, noise_, TUNE(rank, 1)}, controls);
  return {objective_.Cost(controls), std::move(controls)};
}

void ShapeFitter::Refine(const Positions& vertices) {
  Record(Descend(target_, vertices, INFINITY), minima_);
}

void ShapeFitter::Explore(Positions start, std::vector<Minimum>& minima) {
  objective_.Configure({Stage::kSearch, noise_, TUNE(bends, 1)}, start);
  const StopRule rule{.least_gain = 2, .cost_to_beat = ContendingCost(minima)};
  const double cost = Minimize(objective_, rule, start).cost;
  Record({cost, std::move(start)}, minima);
}

void ShapeFitter::Search(const Positions& control_rays) {
  constexpr float kLinearBendingPerInlier = 1e-4F;
  const SurfaceModel& model = problem_.model;
  // On a sampled lattice each observation costs as much as a node, and a start needs only a few.
  constexpr size_t kSampledObservations = 160;
  if (model.coarse.lattice.is_whole_mesh()) {
    Use(model.coarse, inliers_);
  } else {
    Use(model.coarse, EvenSample(inliers_, kSampledObservations));
  }
  std::vector<Minimum> coarse;
  Explore(DeepestStart(model, inliers_, control_rays), coarse);
  if (auto linear = SolveLinear(objective_, kLinearBendingPerInlier * observation_count_)) {
    Explore(*std::move(linear), coarse);
  }
  if (coarse.empty()) return;
  Explore(Mirrored(coarse.front().controls), coarse);
  for (Positions& start : PartlyMirrored(model.FlatControlsOf(model.coarse), coarse.front().controls, TUNE(ncoarse, 1))) {
    Explore(std::move(start), coarse);
  }
  Positions vertices;
  for (const Minimum& minimum : coarse) {
    if (minimum.cost > ContendingCost(coarse)) break;
    model.coarse.Expand(minimum.controls, vertices);
    Refine(vertices);
  }
  Challenge();
  if (debug_shape.size()) { auto m = Descend(target_, debug_shape, INFINITY); Positions w; model.fine[target_].Expand(m.controls, w); fprintf(stderr, "found %.0f truth-start %.0f err %.1f\n", minima_.front().cost, m.cost, model.unit * (w - debug_shape).norm() / std::sqrt(w.cols())); Record(m, minima_); }
}

// The coarse level smooths small flips away, so they are tried again on the fine one: where
// its steps are cheap, and where few matches leave many minima.
void ShapeFitter::Challenge() {
  constexpr size_t kFewInliers = 250;
  const SurfaceModel& model = problem_.model;
  if (minima_.empty() || !model.planar) return;
  if (!model.fine[0].is_identity() && inliers_.size() >= kFewInliers) return;
  Positions vertices;
  model.fine[target_].Expand(minima_.front().controls, vertices);
  for (const Positions& start : PartlyMirrored(model.FlatControlsOf(model.fine[target_]), minima_.front().controls, TUNE(nflip, 3))) {
    model.fine[target_].Expand(start, vertices);
    Refine(vertices);
  }
}

std::optional<Fit> ShapeFitter::Best() const {
  if (minima_.empty()) return std::nullopt;
  Fit fit;
  fit.controls = minima_.front().controls;
  fit.noise = noise_;
  fit.level = target_;
  problem_.model.fine[target_].Expand(fit.controls, fit.vertices);
  for (size_t i = 1; i < minima_.size(); ++i) {
    const float odds =
        std::exp((minima_.front().cost - minima_[i].cost) / thresholds::shape::kCostPerLogOdds);
    fit.rivals.push_back({{}, odds});
 problem_.model.fine[target_].Expand(minima_[i].controls, fit.rivals.back().vertices);
  }
  return fit;
}

}  // namespace lamina
