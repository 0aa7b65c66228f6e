#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "lamina/core/geometry/camera.h"
#include "lamina/core/model/surface_model.h"

namespace lamina {

// A point of a SurfaceModel and the sight line on which it is seen.
struct Observation {
  MeshPoint point;
  Eigen::Vector2f ray;  // Normalised image coordinates.
  // W, such that rᵀ W r is the square of a residual r in units of this observation's noise. For
  // matches that are all alike, that unit is the pixel.
  Eigen::Matrix2f information;
};

// A point's brightness says that light · normal is about `brightness`, to within 1. The normal is
// that of the model's faces.
struct Shade {
  MeshPoint point;
  Eigen::Vector3f light;
  float brightness;
};

// All that a shape is fitted to.
struct Evidence {
  std::span<const Observation> points = {};
  // These only shape the fit: they neither prove that the surface is there, nor count as inliers.
  std::span<const Observation> outline = {};
  std::span<const Shade> shades = {};
};

// Empty for a pixel that the lens cannot see.
inline std::optional<Observation> Observe(const MeshPoint& point, const Eigen::Vector2d& pixel,
                                          const Camera& camera) {
  const std::optional<Eigen::Vector2d> ray = camera.NormalizedFromPixel(pixel);
  // Beyond 88 degrees from the axis, normalised coordinates are of no use.
  if (!ray || !(ray->norm() < 30)) return std::nullopt;
  const Eigen::Matrix2f jacobian = camera.PixelJacobian(*ray).cast<float>();
  return Observation{point, ray->cast<float>(), jacobian.transpose() * jacobian};
}

// Adds an independent error in every direction, as a difference of rays.
inline void AddError(float error, Observation& observation) {
  Eigen::Matrix2f& information = observation.information;
  information = (Eigen::Matrix2f::Identity() + error * error * information).inverse() * information;
}

// At most `most` of them, at even steps.
inline std::vector<Observation> EvenSample(std::span<const Observation> observations, size_t most) {
  std::vector<Observation> sample(std::min(observations.size(), most));
  for (size_t i = 0; i < sample.size(); ++i) {
    sample[i] = observations[i * observations.size() / sample.size()];
  }
  return sample;
}

inline Eigen::Vector3f PositionOf(const Observation& observation, const SurfaceModel& model,
                                  const Positions& vertices) {
  return PositionOf(observation.point, model.faces, vertices);
}

// rᵀ W r; infinite for a point behind the camera.
inline float SquaredError(const Observation& observation, const Eigen::Vector3f& position) {
  if (!(position.z() > 0)) return INFINITY;
  const Eigen::Vector2f residual = position.head<2>() / position.z() - observation.ray;
  return residual.dot(observation.information * residual);
}

}  // namespace lamina
