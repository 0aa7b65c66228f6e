// Tells the parts of a shape that a frame confirms from those that are hidden or guessed.
#pragma once

#include <Eigen/Core>

#include "lamina/core/find/frame_context.h"

namespace lamina {

// For each of the model's vertices, 1 if an inlier or a point of the outline is near it, else 0.
// Few inliers each vouch for more of the surface.
Eigen::VectorXf SeenVertices(const SurfaceModel& model, const Sighted& sighted);

// Likewise, whether it is turned away, behind the surface itself or outside the image.
Eigen::VectorXf HiddenVertices(const SurfaceModel& model, const Camera& camera,
                               const Sighted& sighted);

// The share of the area at rest that the marked vertices stand for.
double AreaShareOf(const SurfaceModel& model, const Eigen::VectorXf& marks);

}  // namespace lamina
