// The default solver: seeded outlier rejection, several starts, coarse-to-fine refinement.
#pragma once

#include <absl/status/statusor.h>

#include "lamina/core/solve/fit.h"

namespace lamina {

// `previous_vertices`, which may be null, is the shape a moment ago. It replaces the search for a
// start if it still fits, unless `audit` asks for both. Fails with NotFound and the reason.
absl::StatusOr<Fit> SolveRobust(const Problem& problem, std::span<const Observation> observations,
                                const Positions* previous_vertices = nullptr, bool audit = false);

}  // namespace lamina
