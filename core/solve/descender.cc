#include "lamina/core/solve/descender.h"

#include "lamina/core/solve/linear_solve.h"
#include "lamina/core/solve/minimize.h"
#include "lamina/core/solve/solve_workspace.h"

namespace lamina {
namespace {

// On a sampled lattice each observation costs as much as a node, and a start needs only a few.
constexpr size_t kSampledObservations = 160;

}  // namespace

Objective& Descender::Use(const Level& level, const Shape* previous) {
  Objective& objective = problem_.workspace.objective;
  if (level_ == &level && previous_ == previous) return objective;
  level_ = &level;
  previous_ = previous;
  Positions controls;
  if (previous != nullptr) {
    const bool same = &level == &model().fine[previous->level];
    controls = same ? previous->controls : level.ControlsOf(previous->vertices);
  }
  if (&level == &model().coarse && !level.lattice.is_whole_mesh()) {
    objective.Reset(problem_, level, {EvenSample(inliers(), kSampledObservations)});
  } else {
    objective.Reset(problem_, level, evidence_, std::move(controls));
  }
  return objective;
}

Minimum Descender::Explore(Positions start, double cost_to_beat) {
  Objective& objective = Use(model().coarse, nullptr);
  objective.Configure({Stage::kSearch, noise_}, start);
  const auto summary = Minimize(objective, {.least_gain = TUNE(gaine, 2), .cost_to_beat = cost_to_beat}, start);
  DBG("  explore its %d cost %.0f\n", summary.iterations, summary.cost);
  return {summary.cost, std::move(start)};
}

Minimum Descender::ExploreFromLinear(double cost_to_beat) {
  constexpr float kBendingPerObservation = 1e-4F;
  Objective& objective = Use(model().coarse, nullptr);
  std::optional<Positions> linear =
      SolveLinear(objective, kBendingPerObservation * objective.observation_count());
  return linear ? Explore(*std::move(linear), cost_to_beat) : Minimum{};
}

Minimum Descender::Contend(int level, Positions start, bool rough, double cost_to_beat) {
  Objective& objective = Use(model().fine[level], nullptr);
  if (rough) {
    objective.Configure({Stage::kSettle, noise_, TUNE(bendc, 0.3)}, start);
    Minimize(objective, {.most_iterations = 1}, start);
  }
  objective.Configure({Stage::kContest, noise_, TUNE(bendc, 0.3)}, start);
  const auto summary = Minimize(objective, {.most_iterations = int(TUNE(itsc, 10)), .least_gain = level == 0 ? TUNE(gainc, 1) : TUNE(gainch, 3), .cost_to_beat = cost_to_beat}, start);
  double cost = summary.cost;
  if (TUNE(reanchor, 0)) { objective.Configure({Stage::kContest, noise_, TUNE(bendc, 0.3)}, start); cost = objective.Cost(start); }
  DBG("  contend L%d its %d cost %.0f\n", level, summary.iterations, cost);
  return {cost, std::move(start)};
}

std::optional<Fit> Descender::Finish(int level, const Positions& vertices, const Shape* previous, float continuation) {
  Fit fit;
  fit.level = level;
  fit.controls = model().fine[level].ControlsOf(vertices);
  fit.noise = noise_;
  Objective& objective = Use(model().fine[level], previous);
  objective.Configure({.stage = Stage::kSettle, .noise = noise_, .continuation = continuation}, fit.controls);
  Minimize(objective, {.most_iterations = 1}, fit.controls);
  objective.Configure({.stage = Stage::kFinal, .noise = noise_, .continuation = continuation}, fit.controls);
  const auto summary = Minimize(objective, {.least_gain = level == 0 ? TUNE(gain, 1) : TUNE(gainh, 2)}, fit.controls);
  DBG("  finish L%d n %zu noise %.2f its %d cost %.0f\n", level, inliers().size(), noise_, summary.iterations, summary.cost);
  model().fine[level].Expand(fit.controls, fit.vertices);
  if (summary.cost == INFINITY) return std::nullopt;
  return fit;
}

}  // namespace lamina
