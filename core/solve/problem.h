// What a shape is fitted under, besides the observations.
#pragma once

#include <optional>
#include <vector>

#include "lamina/core/model/surface_model.h"
#include "lamina/core/solve/barrier.h"
#include "lamina/core/solve/solve_options.h"

namespace lamina {

// What is known of the scene besides the image, in the model's unit.
struct Surroundings {
  std::vector<Barrier> barriers;
  std::optional<Line> trajectory;  // Its direction has length 1.
};

struct SolveWorkspace;

struct Problem {
  const SurfaceModel& model;
  const SolveOptions& options;
  const Surroundings& surroundings;
  SolveWorkspace& workspace;
};

}  // namespace lamina
