#include "lamina/core/calibrate/lens.h"

#include <algorithm>
#include <cmath>

namespace lamina {

double CornerRadius(const Camera& camera) {
  return LikelySize(camera).matrix().norm() / (2 * std::abs(camera.fx));
}

Camera CameraWith(Camera first, const Optics& optics) {
  const double zoom = std::exp(optics[optic::kFocal]);
  first.fx *= zoom;
  first.fy *= zoom;
  first.skew *= zoom;
  if (optics[optic::kRadial] != 0) {
    first.distortion.resize(std::max<size_t>(1, first.distortion.size()));
    first.distortion[0] += optics[optic::kRadial] / std::pow(CornerRadius(first), 2);
  }
  return first;
}

LensChange::LensChange(const Camera& first, const Optics& from, const Optics& to)
    : zoom_(std::exp(to[optic::kFocal] - from[optic::kFocal])),
      corner_radius_(CornerRadius(first) / std::exp(from[optic::kFocal])),
      radial_before_(from[optic::kRadial]),
      radial_after_(to[optic::kRadial]) {}

Eigen::Vector2f LensChange::Apply(const Eigen::Vector2f& ray) const {
  float scale = 1;
  if (radial_before_ != radial_after_) {
    // Beyond the corners, where the polynomial turns back, the scale is the corners'.
    const float square = std::min(1.0F, ray.squaredNorm() / (corner_radius_ * corner_radius_));
    for (int round = 0; round < 5; ++round) {
      scale = (1 + radial_before_ * square) / (1 + radial_after_ * square * scale * scale);
    }
  }
  return scale / zoom_ * ray;
}

void LensChange::Apply(std::span<Observation> observations) const {
  for (Observation& observation : observations) {
    observation.ray = Apply(observation.ray);
    observation.information *= zoom_ * zoom_;
  }
}

void LensChange::Apply(float depth, Positions& points) const {
  for (auto point : points.colwise()) {
    const float z = std::max(point.z() + (zoom_ - 1) * depth, 0.2F * zoom_ * point.z());
    point = z * Apply(Eigen::Vector2f(point.head<2>() / point.z())).homogeneous();
  }
}

}  // namespace lamina
