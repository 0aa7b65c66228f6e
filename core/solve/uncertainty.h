#pragma once

#include <Eigen/Core>
#include <span>

#include "lamina/core/solve/fit.h"

namespace lamina {

// The expected RMS 3D error of each vertex, in the model's unit: the spread that the inverse of the
// normal equations gives it, its distance to the rival shapes by their odds, and what the fit's
// strain leaves in doubt. The evidence's points are the inliers.
Eigen::VectorXf VertexUncertainty(const Problem& problem, const Evidence& evidence, const Fit& fit);

}  // namespace lamina
