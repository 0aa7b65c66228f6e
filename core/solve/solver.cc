#include "lamina/core/solve/solver.h"

#include <algorithm>

#include "lamina/core/solve/paper_solver.h"
#include "lamina/core/solve/robust_solver.h"
#include "lamina/core/solve/thresholds.h"

namespace lamina {

absl::StatusOr<Fit> Solve(const Problem& problem, const SolveRequest& request) {
  const bool as_published = problem.options.method == SolveMethod::kPaper;
  if (request.start == nullptr) {
    return as_published
               ? SolvePaper(problem, request.evidence.points,
                            request.previous != nullptr ? &request.previous->vertices : nullptr)
               : SolveRobust(problem, request);
  }
  std::optional<Fit> fit = as_published
                               ? RefinePaper(problem, request.evidence.points, *request.start)
                               : RefineRobust(problem, request);
  if (!fit || !InFront(fit->vertices)) {
    return absl::NotFoundError("no shape in front of the camera fits the observations");
  }
  if (as_published) {
    fit->noise =
        request.noise ? *request.noise : PatchNoise(problem.model, request.evidence.points, *fit);
  }
  fit->inliers =
      InliersOf(problem.model, request.evidence.points, *fit,
                request.noise ? thresholds::shape::kMatchGate : thresholds::shape::kPatchGate);
  return *std::move(fit);
}

}  // namespace lamina
