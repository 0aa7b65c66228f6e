// The paper's linear problem, equation 10: min |M P c|² + w_r² |A P c|² subject to |c| = 1.
#pragma once

#include <optional>

#include "lamina/core/solve/objective.h"

namespace lamina {

// Finds the eigenvector of the smallest eigenvalue by inverse iteration, then scales it to the rest
// shape's mean link length, in front of the camera. It projects well, but its depth is unreliable.
// `bending` is w_r² on the level's bending energy. Configures the objective anew; obstacles
// and the trajectory play no part. Empty if the observations leave the problem singular.
std::optional<Positions> SolveLinear(Objective& objective, float bending);

}  // namespace lamina
