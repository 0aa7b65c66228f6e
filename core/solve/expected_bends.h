// What curvature each hinge should have before the observations are asked.
#pragma once

#include <Eigen/Core>
#include <span>

#include "lamina/core/solve/terms/term.h"

namespace lamina {

// Beyond the rest shape's. The bend of the seen parts around a hinge goes on, where the surface is
// not seen `continuation` times as strongly, and fades with the distance. That gives way to the
// previous shape's bend, as far as that shape is still like the present one.
Eigen::ArrayXf ExpectedCurvatures(const TermInputs& inputs, float continuation);

}  // namespace lamina
