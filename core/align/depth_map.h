// A coarse depth buffer of the surface, which tells where it hides itself.
#pragma once

#include <Eigen/Core>
#include <array>

#include "lamina/core/align/thresholds.h"
#include "lamina/core/model/surface_model.h"

namespace lamina {

class DepthMap {
 public:
  // All vertices must be in front of the camera.
  void Draw(const SurfaceModel& model, const Positions& vertices);

  // Whether another part of the surface is clearly in front of `position`.
  bool Hides(const Eigen::Vector3f& position) const {
    return DepthOn(position.head<2>() / position.z()) <
           position.z() - thresholds::patch::kHidingMargin;
  }
  // Whether the surface is anywhere on this ray.
  bool Covers(const Eigen::Vector2f& ray) const { return DepthOn(ray) < INFINITY; }

 private:
  static constexpr int kSide = 48;
  float DepthOn(const Eigen::Vector2f& ray) const {
    const float x = (ray.x() - low_.x()) * cells_per_ray_.x() + 0.5F;
    const float y = (ray.y() - low_.y()) * cells_per_ray_.y() + 0.5F;
    if (!(x >= 0 && y >= 0 && x < kSide && y < kSide)) return INFINITY;
    return depths_[static_cast<int>(y) * kSide + static_cast<int>(x)];
  }

  Eigen::Array2f low_;
  Eigen::Array2f cells_per_ray_;
  std::array<float, size_t{kSide} * kSide> depths_;
};

}  // namespace lamina
