// A first guess at the coarse control vertices.
#pragma once

#include <span>
#include <vector>

#include "lamina/core/solve/observation.h"

namespace lamina {

// Each point as deep on its sight line as its distances to the others allow.
Positions DeepestStart(const SurfaceModel& model, std::span<const Observation> inliers,
                       const Positions& control_rays);

}  // namespace lamina
