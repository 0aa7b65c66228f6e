// Fits a shape to observations of which most may be wrong, by the method that the options name.
#pragma once

#include "lamina/core/solve/paper_solver.h"
#include "lamina/core/solve/robust_solver.h"
#include "lamina/core/solve/shape_fitter.h"

namespace lamina {

inline absl::StatusOr<Fit> Solve(const Problem& problem, std::span<const Observation> observations,
                                 const Positions* previous_vertices = nullptr, bool audit = false) {
  return problem.options.method == SolveMethod::kPaper
             ? SolvePaper(problem, observations, previous_vertices)
             : SolveRobust(problem, observations, previous_vertices, audit);
}

// Descends from `vertices`, which are close; see ShapeFitter. The result has no inliers, and is
// empty if an observed point starts behind the camera.
inline std::optional<Fit> Refine(const Problem& problem, std::span<const Observation> inliers,
                                 const Positions& vertices, float noise,
                                 const Positions* previous_vertices) {
  if (problem.options.method == SolveMethod::kPaper) return RefinePaper(problem, inliers, vertices);
  ShapeFitter fitter(problem, inliers, noise, previous_vertices);
  fitter.Refine(vertices);
  return fitter.Best();
}

}  // namespace lamina
