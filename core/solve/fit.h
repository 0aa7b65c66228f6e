// What the solvers take and give.
#pragma once

#include <absl/status/status.h>

#include <span>
#include <vector>

#include "lamina/core/solve/observation.h"
#include "lamina/core/solve/problem.h"

namespace lamina {

// In the camera frame and the model's unit.
struct Shape {
  int level = 0;       // An index into SurfaceModel::fine,
  Positions controls;  // and that level's control vertices.
  Positions vertices;  // The model's.
  float misfit = 0;    // See Misfit.
};

struct Fit : Shape {
  std::vector<int> inliers;  // Indices of observations.
  float noise = 1;           // The standard deviation that the fit assumed, see Observation.
  bool tracked = false;      // Whether the previous shape led to it.

  // Other local minima, with their probability relative to this one.
  struct Rival {
    Positions vertices;
    float odds;
  };
  std::vector<Rival> rivals;
};

// The relative change of the lengths of a shape's links.
struct Strain {
  float along_threads;  // RMS.
  float on_bias;        // RMS.
  float stretch;        // The mean, along the threads, of what is not a chord's shortening.
};
Strain StrainOf(const SurfaceModel& model, const Shape& shape);

inline bool InFront(const Positions& vertices) {
  return vertices.allFinite() && vertices.row(2).minCoeff() > 0;
}

// The observations whose squared error is below `gate` variances.
std::vector<int> InliersOf(const SurfaceModel& model, std::span<const Observation> observations,
                           const Fit& fit, float gate);

// The standard deviation of the residuals, from their median. There must be an observation.
float ResidualNoise(const SurfaceModel& model, std::span<const Observation> observations,
                    const Positions& vertices);

// The same for patches, which are never more precise than they state.
float PatchNoise(const SurfaceModel& model, std::span<const Observation> patches, const Fit& fit);

std::vector<Observation> Select(std::span<const Observation> observations,
                                std::span<const int> indices);

// NotFound, with the reason, if these are too few or too close to a point or a line to fix a shape.
absl::Status CheckCoverage(const Problem& problem, std::span<const Observation> observations);

// NotFound, with the reason, for a shape that is not in front of the camera, that the material
// cannot take, or whose inliers fail CheckCoverage.
absl::Status CheckFit(const Problem& problem, std::span<const Observation> observations,
                      const Fit& fit);

}  // namespace lamina
