#pragma once

#include <Eigen/Core>
#include <span>

#include "lamina/core/solve/fit.h"

namespace lamina {

// The expected RMS 3D error of each vertex, in the model's unit: the spread that the inverse of the
// normal equations gives it, and its distance to the rival shapes by their odds.
Eigen::VectorXf VertexUncertainty(const Problem& problem, std::span<const Observation> observations,
                                  const Fit& fit);

}  // namespace lamina
