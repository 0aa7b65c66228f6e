// A coarse depth buffer of the surface, which tells where it hides itself.
#pragma once

#include <Eigen/Core>
#include <array>

#include "lamina/core/model/surface_model.h"

namespace lamina {

class DepthMap {
 public:
  // All vertices must be in front of the camera.
  void Draw(const SurfaceModel& model, const Positions& vertices);

  // Whether another part of the surface is clearly in front of `position`.
  bool Hides(const Eigen::Vector3f& position) const;
  // Whether the surface is anywhere on this ray.
  bool Covers(const Eigen::Vector2f& ray) const { return Hides(1e6F * ray.homogeneous()); }

 private:
  static constexpr int kSide = 48;
  Eigen::Array2f CellOf(const Eigen::Vector3f& position) const {
    return (position.head<2>().array() / position.z() - low_) * cells_per_ray_;
  }

  Eigen::Array2f low_;
  Eigen::Array2f cells_per_ray_;
  std::array<float, size_t{kSide} * kSide> depths_;
};

}  // namespace lamina
