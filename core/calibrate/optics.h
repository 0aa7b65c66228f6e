// The parameters that frames can tell about their camera, and about the template.
#pragma once

#include <Eigen/Core>

namespace lamina {

namespace optic {
enum Index {
  kFocal,     // The logarithm of the focal length over the first camera's.
  kRadial,    // The share by which a further radial term moves the image's corners outwards.
  kReadoutX,  // See CameraOptions, in kReadoutUnit.
  kReadoutY,
  // A flat template's strain without change of area: along its axes, and along their diagonals.
  // It is reported, but no result is fitted with it.
  kStretch,
  kSkew,
  kCount
};
}  // namespace optic

inline constexpr double kReadoutUnit = 1.0 / 30;  // Seconds.

using Optics = Eigen::Matrix<double, optic::kCount, 1>;
using OpticsMatrix = Eigen::Matrix<double, optic::kCount, optic::kCount>;

// How kStretch and kSkew move a place on the flat rest shape, as a column each.
inline Eigen::Matrix2f SlidesAt(const Eigen::Vector2f& place) {
  return (Eigen::Matrix2f() << place.x(), place.y(), -place.y(), place.x()).finished();
}

}  // namespace lamina
