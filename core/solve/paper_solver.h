// The method of Ngo, Östlund and Fua as written, on the fine level's control vertices.
#pragma once

#include <absl/status/statusor.h>

#include "lamina/core/solve/fit.h"

namespace lamina {

// Section 4.3: rounds of the linear solve, each with half the weight and half the radius of the one
// before. Then RefinePaper, from `previous_vertices` if that is not null and else from the linear
// solution. Fails with NotFound and the reason.
absl::StatusOr<Fit> SolvePaper(const Problem& problem, std::span<const Observation> observations,
                               const Positions* previous_vertices = nullptr);

// Equation 12, or 24 for a material that stretches. A growing penalty enforces the inequalities.
// The result has no inliers.
Fit RefinePaper(const Problem& problem, std::span<const Observation> inliers,
                const Positions& vertices);

}  // namespace lamina
