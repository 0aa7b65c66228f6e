// Observations laid out for outlier rejection.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "lamina/core/solve/observation.h"

namespace lamina {

// A column for each quantity, padded to whole Lanes with matches that fit nothing.
struct MatchTable {
  int count = 0;
  std::vector<float> x, y, z;  // On the rest shape.
  std::vector<float> u, v;     // The ray.
  // How densely wrong matches are expected at (u, v): a probability density over rays.
  std::vector<float> clutter;
  float extent = 0;  // The side of a square as large as the rays' bounding box.
  float pixel = 0;   // The size of a pixel, as a difference of rays.

  void Reset(const SurfaceModel& model, std::span<const Observation> observations);

  Eigen::Vector3f rest(int i) const { return {x[i], y[i], z[i]}; }
  Eigen::Vector2f ray(int i) const { return {u[i], v[i]}; }
};

}  // namespace lamina
