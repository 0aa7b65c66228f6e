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

// min |M P c|² + w_r² |A P c|² + mu² Σ s² subject to |edge|² + s² = length². With s eliminated that
// is a reward for long edges and the inequality |edge| <= length, which a growing penalty enforces.
// The result has no inliers.
Fit RefinePaper(const Problem& problem, std::span<const Observation> inliers,
                const Positions& vertices);

}  // namespace lamina
