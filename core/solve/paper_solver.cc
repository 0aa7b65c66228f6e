#include "lamina/core/solve/paper_solver.h"

#include <algorithm>
#include <cmath>

#include "lamina/core/geometry/status.h"
#include "lamina/core/solve/linear_solve.h"
#include "lamina/core/solve/minimize.h"
#include "lamina/core/solve/registration.h"
#include "lamina/core/solve/solve_workspace.h"

namespace lamina {
namespace {

float PaperBending(const Problem& problem, double factor) {
  return std::pow(factor * problem.options.regularization_weight, 2) *
         problem.model.paper_bending_scale;
}

// What one unit of a true reprojection cost is in the paper's algebraic one.
float AlgebraicPerReprojection(std::span<const Observation> inliers, const Positions& vertices) {
  float precision = 0;
  for (const Observation& inlier : inliers) precision += inlier.information.trace() / 2;
  return std::pow(vertices.row(2).mean(), 2.0F) * inliers.size() / precision;
}

}  // namespace

Fit RefinePaper(const Problem& problem, std::span<const Observation> inliers,
                const Positions& vertices) {
  const Level& level = problem.model.fine.front();
  const float unit = AlgebraicPerReprojection(inliers, vertices);
  Objective& objective = problem.workspace.objective;
  objective.Reset(problem, level, {inliers});
  Fit fit;
  fit.controls = level.ControlsOf(vertices);
  for (const float allowed_strain : {3e-2F, 3e-3F, 3e-4F}) {
    objective.Configure({.stage = Stage::kPaper,
                         .bending = PaperBending(problem, 1),
                         .unit = unit,
                         .allowed_strain = allowed_strain},
                        fit.controls);
    Minimize(objective, {.most_iterations = 25, .least_gain = 0.05 * unit}, fit.controls);
    if (problem.options.material.stretchable) break;  // There is no inequality to tighten.
  }
  level.Expand(fit.controls, fit.vertices);
  return fit;
}

absl::StatusOr<Fit> SolvePaper(const Problem& problem, std::span<const Observation> observations,
                               const Positions* previous_vertices) {
  const SurfaceModel& model = problem.model;
  const PaperOptions& options = problem.options.paper;
  Objective& objective = problem.workspace.objective;
  std::vector<Observation> inliers(observations.begin(), observations.end());
  LAMINA_RETURN_IF_ERROR(CheckCoverage(problem, inliers));
  Fit fit;
  for (int round = options.rejection_rounds - 1; round >= 0; --round) {
    const double factor = 1 << round;
    objective.Reset(problem, model.fine.front(), {inliers});
    const std::optional<Positions> linear = SolveLinear(objective, PaperBending(problem, factor));
    if (!linear) return absl::NotFoundError("the linear problem is singular");
    model.fine.front().Expand(*linear, fit.vertices);
    const float gate = std::pow(factor * options.final_radius_px, 2);
    inliers = Select(observations, InliersOf(model, observations, fit, gate));
    LAMINA_RETURN_IF_ERROR(CheckCoverage(problem, inliers));
  }
  fit = RefinePaper(problem, inliers,
                    previous_vertices != nullptr ? *previous_vertices : fit.vertices);
  fit.tracked = previous_vertices != nullptr;
  fit.inliers = InliersOf(model, observations, fit, std::pow(options.final_radius_px, 2));
  LAMINA_RETURN_IF_ERROR(CheckFit(problem, observations, fit));
  fit.noise = std::max(1.0F, ResidualNoise(model, inliers, fit.vertices));
  // The paper always answers. This only asks whether the inliers are more than chance.
  LAMINA_RETURN_IF_ERROR(Register(problem, observations).status());
  return fit;
}

}  // namespace lamina
