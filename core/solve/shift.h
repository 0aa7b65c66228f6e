// Moves a shape so that it projects onto observations, without asking whether it could bend so.
// That is a 2D problem, cheap and without local minima.
#pragma once

#include <span>

#include "lamina/core/solve/observation.h"

namespace lamina {

// Adds a smooth displacement parallel to the image plane. An observation whose ray differs from the
// result's by much more than `tolerance` counts for little. Returns the displacement's RMS.
float ShiftOntoRays(const SurfaceModel& model, std::span<const Observation> observations,
                    float tolerance, Positions& vertices);

}  // namespace lamina
