// What curvature each hinge should have before the observations are asked.
#pragma once

#include <Eigen/Core>
#include <span>

#include "lamina/core/solve/terms/term.h"

namespace lamina {

// Where the surface is seen, that of the rest shape. Where it is not, the bend of the nearest seen
// part goes on and fades. Most of either gives way to the previous shape's, as far as that is still
// like the present one.
Eigen::ArrayXf ExpectedCurvatures(const TermInputs& inputs, float continuation);

}  // namespace lamina
