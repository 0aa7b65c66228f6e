// Moves a shape so that it projects onto observations, without asking whether it could bend so.
// That is a 2D problem, cheap and without local minima.
#pragma once

#include <span>

#include "lamina/core/solve/observation.h"

namespace lamina {

struct ShiftSummary {
  int agreeing = 0;    // Observations within `tolerance` of the result.
  float distance = 0;  // How far the coarse control vertices moved, as an RMS.
};

// Adds a smooth displacement parallel to the image plane. An observation whose ray differs from the
// result's by much more than `tolerance` counts for little.
ShiftSummary ShiftOntoRays(const SurfaceModel& model, std::span<const Observation> observations,
                           float tolerance, Positions& vertices);

}  // namespace lamina
