#include "lamina/core/solve/descender.h"

#include "lamina/core/solve/linear_solve.h"
#include "lamina/core/solve/minimize.h"
#include "lamina/core/solve/solve_workspace.h"

namespace lamina {

Objective& Descender::Use(const Level& level, const Shape* previous) {
  // On a sampled lattice each observation costs as much as a node, and a start needs only a few.
  constexpr size_t kSampledObservations = 160;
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
  const double cost =
      Minimize(objective, {.least_gain = 4, .cost_to_beat = cost_to_beat}, start).cost;
  return {cost, std::move(start)};
}

Minimum Descender::ExploreFromLinear(double cost_to_beat) {
  constexpr float kBendingPerObservation = 1e-4F;
  Objective& objective = Use(model().coarse, nullptr);
  std::optional<Positions> linear =
      SolveLinear(objective, kBendingPerObservation * objective.observation_count());
  return linear ? Explore(*std::move(linear), cost_to_beat) : Minimum{};
}

double Descender::Descend(CostSettings settings, bool rough, const StopRule& rule,
                          Positions& controls) {
  Objective& objective = problem_.workspace.objective;
  settings.noise = noise_;
  if (rough) {
    settings.stage = Stage::kSettle;
    objective.Configure(settings, controls);
    Minimize(objective, {.most_iterations = 1}, controls);
  }
  settings.stage = Stage::kFinal;
  objective.Configure(settings, controls);
  return Minimize(objective, rule, controls).cost;
}

Minimum Descender::Contend(int level, Positions start, bool rough, double cost_to_beat) {
  Use(model().fine[level], nullptr);
  const StopRule rule{.least_gain = level == 0 ? 1.0 : 3.0, .cost_to_beat = cost_to_beat};
  const double cost = Descend({.bending = kContestBending}, rough, rule, start);
  return {cost, std::move(start)};
}

std::optional<Fit> Descender::Finish(int level, const Positions& vertices, const Shape* previous,
                                     const CostSettings& priors) {
  Fit fit;
  fit.level = level;
  fit.controls = model().fine[level].ControlsOf(vertices);
  fit.noise = noise_;
  Use(model().fine[level], previous);
  if (Descend(priors, true, {.least_gain = level == 0 ? 1.0 : 2.0}, fit.controls) == INFINITY) {
    return std::nullopt;
  }
  model().fine[level].Expand(fit.controls, fit.vertices);
  return fit;
}

}  // namespace lamina
