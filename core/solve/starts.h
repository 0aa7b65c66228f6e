// First guesses at the coarse control vertices.
//
// One image fixes the slope of an inextensible surface only up to its sign, so the cost has a local
// minimum for each way in which parts of the surface can lean. Several starts find the lowest.
#pragma once

#include <span>
#include <vector>

#include "lamina/core/solve/observation.h"

namespace lamina {

// Each point as deep on its sight line as its distances to the others allow.
Positions DeepestStart(const SurfaceModel& model, std::span<const Observation> inliers,
                       const Positions& control_rays);

// Keeps each point on its sight line and mirrors its depth about the mean: the same image under
// weak perspective.
Positions Mirrored(const Positions& controls);

// Shapes in which the part beyond a straight cut is mirrored about the depth along the cut, the
// most plausible first: those where the surface faces the camera along the cut.
std::vector<Positions> PartlyMirrored(const SurfaceModel& model, const Positions& controls,
                                      int count);

}  // namespace lamina
