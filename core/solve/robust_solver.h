// The default solver: seeded outlier rejection, several starts, coarse-to-fine refinement.
#pragma once

#include <optional>

#include "lamina/core/solve/solver.h"

namespace lamina {

// For a request without a start. Fails with NotFound and the reason.
absl::StatusOr<Fit> SolveRobust(const Problem& problem, const SolveRequest& request);

// For one with a start. The result has no inliers, and is empty if an observed point starts behind
// the camera.
std::optional<Fit> RefineRobust(const Problem& problem, const SolveRequest& request);

}  // namespace lamina
