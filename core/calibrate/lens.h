// A camera with another focal length and radial term, and what that does to rays and shapes.
#pragma once

#include "lamina/core/calibrate/optics.h"
#include "lamina/core/solve/observation.h"

namespace lamina {

// Half the image's diagonal, as a difference of rays.
double CornerRadius(const Camera& camera);

Camera CameraWith(Camera first, const Optics& optics);

// Keeps everything at its pixel.
class LensChange {
 public:
  LensChange(const Camera& first, const Optics& from, const Optics& to);

  float zoom() const { return zoom_; }

  Eigen::Vector2f Apply(const Eigen::Vector2f& ray) const;
  void Apply(std::span<Observation> observations) const;
  // The shape moves along the axis, and keeps its relief. `depth` is its mean z.
  void Apply(float depth, Positions& points) const;

 private:
  float zoom_;
  float corner_radius_;  // Before the change.
  float radial_before_;
  float radial_after_;
};

}  // namespace lamina
