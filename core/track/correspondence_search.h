// Finds the surface in a caller's correspondences.
#pragma once

#include <absl/status/statusor.h>

#include <span>

#include "lamina/core/find/frame_context.h"
#include "lamina/core/solve/solver.h"
#include "lamina/core/track/correspondence.h"

namespace lamina {

// The request has no evidence yet. Fails with NotFound and the reason. Refuses a number that is not
// finite, a facet that does not exist, barycentric coordinates that are not on it, and a template
// pixel if the template has no image.
absl::StatusOr<Sighted> FindInCorrespondences(const TemplateParts& parts, const Camera& camera,
                                              const Shutter& shutter, const Problem& problem,
                                              std::span<const Correspondence> correspondences,
                                              SolveRequest request);

}  // namespace lamina
