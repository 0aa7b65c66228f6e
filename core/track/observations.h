// Turns a caller's correspondences into the solver's observations.
#pragma once

#include <absl/status/statusor.h>

#include <span>
#include <vector>

#include "lamina/core/prepare/template_parts.h"
#include "lamina/core/solve/observation.h"
#include "lamina/core/track/correspondence.h"

namespace lamina {

struct ObservedCorrespondences {
  std::vector<Observation> observations;
  std::vector<int> sources;  // For each observation, its correspondence.
  int off_surface = 0;       // Correspondences that name no point of the surface.
};

// Refuses a number that is not finite, a facet that does not exist, barycentric coordinates that
// are not on it, and a template pixel if the template has no image.
absl::StatusOr<ObservedCorrespondences> ObserveAll(const TemplateParts& parts, const Camera& camera,
                                                   std::span<const Correspondence> correspondences);

}  // namespace lamina
