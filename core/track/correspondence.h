#pragma once

#include <Eigen/Core>
#include <variant>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

// A point on the rest shape, in the template's coordinates.
struct RestPoint {
  Eigen::Vector3d position;
};

// A pixel of the template's texture or reference photo.
struct TemplatePixel {
  Eigen::Vector2d pixel;
};

// A surface point and the pixel of the frame where it is seen. It may be wrong. A RestPoint or a
// TemplatePixel that lies off the surface counts as an outlier.
struct Correspondence {
  std::variant<SurfacePoint, RestPoint, TemplatePixel> point;
  Eigen::Vector2d pixel;
};

}  // namespace lamina
