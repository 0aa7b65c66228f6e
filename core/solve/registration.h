// Outlier rejection in the image, before any 3D shape is known.
//
// A smooth warp from the surface to the image is grown from a seed. In each round every match is
// tested against what the *other* inliers predict for it, within the uncertainty of that
// prediction, so the gate is narrow where inliers are dense and wide where the warp extrapolates.
#pragma once

#include <absl/status/statusor.h>

#include <span>
#include <vector>

#include "lamina/core/solve/observation.h"
#include "lamina/core/solve/problem.h"

namespace lamina {

struct Registration {
  std::vector<int> inliers;  // Indices of observations.
  // The warp: the ray (u, v, 1) of each coarse control vertex.
  Positions control_rays;
  float scale = 0;  // The apparent size of the model's unit, as a difference of rays.
  float noise = 0;  // The standard deviation of one coordinate about the warp, in pixels.
  // The logarithm of the odds for this warp against all matches being wrong.
  double evidence = -INFINITY;
};

// Fails with NotFound, and the reason, unless more matches agree than chance explains.
absl::StatusOr<Registration> Register(const Problem& problem,
                                      std::span<const Observation> observations);

}  // namespace lamina
