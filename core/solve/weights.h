// The default weights. Costs are in units of the observations' variance and lengths in the model's
// unit, so these describe the material alone and hold for any camera and scene.
#pragma once

#include "lamina/core/solve/fit.h"
#include "lamina/core/solve/objective.h"

namespace lamina {

enum class Stage {
  kSearch,  // On the coarse level: softer, since that cannot follow the surface exactly.
  kSettle,  // The first step on the fine level.
  kFinal,
};

Weights DefaultWeights(const Problem& problem, Stage stage, int inlier_count, float noise);

}  // namespace lamina
