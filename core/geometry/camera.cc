#include "lamina/core/geometry/camera.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>

#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

constexpr size_t kStandardCoefficients = 14;
constexpr size_t kFisheyeCoefficients = 4;
using Coefficients = std::array<double, kStandardCoefficients>;

// The homography of a sensor tilted against the lens (Scheimpflug).
Eigen::Vector2d TiltSensor(const Eigen::Vector2d& point, double tau_x, double tau_y) {
  const Eigen::Matrix3d rotation = (Eigen::AngleAxisd(-tau_y, Eigen::Vector3d::UnitY()) *
                                    Eigen::AngleAxisd(-tau_x, Eigen::Vector3d::UnitX()))
                                       .toRotationMatrix();
  const Eigen::Vector3d ray = rotation * point.homogeneous();
  return rotation(2, 2) * ray.hnormalized() - rotation.col(2).head<2>();
}

Eigen::Vector2d DistortStandard(const Eigen::Vector2d& point, const Coefficients& coefficients) {
  const auto [k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4, tau_x, tau_y] = coefficients;
  const double x = point.x();
  const double y = point.y();
  const double r2 = point.squaredNorm();
  const double radial =
      (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)));
  const Eigen::Vector2d distorted(
      x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x) + r2 * (s1 + r2 * s2),
      y * radial + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y + r2 * (s3 + r2 * s4));
  return tau_x == 0 && tau_y == 0 ? distorted : TiltSensor(distorted, tau_x, tau_y);
}

Eigen::Vector2d DistortFisheye(const Eigen::Vector2d& point, const Coefficients& k) {
  const double radius = point.norm();
  if (radius < 1e-12) return point;
  const double angle = std::atan(radius);
  const double a2 = angle * angle;
  return point * (angle * (1 + a2 * (k[0] + a2 * (k[1] + a2 * (k[2] + a2 * k[3])))) / radius);
}

}  // namespace

bool Camera::Distorts() const {
  return lens == LensModel::kFisheye ||
         std::any_of(distortion.begin(), distortion.end(), [](double k) { return k != 0; });
}

Eigen::Vector2d Camera::PixelFromNormalized(const Eigen::Vector2d& normalized) const {
  Eigen::Vector2d point = normalized;
  if (Distorts()) {
    Coefficients padded = {};
    std::copy_n(distortion.begin(), std::min(distortion.size(), padded.size()), padded.begin());
    point = lens == LensModel::kFisheye ? DistortFisheye(point, padded)
                                        : DistortStandard(point, padded);
  }
  return {fx * point.x() + skew * point.y() + cx, fy * point.y() + cy};
}

Eigen::Matrix2d Camera::PixelJacobian(const Eigen::Vector2d& normalized) const {
  Eigen::Matrix2d jacobian;
  if (!Distorts()) {
    jacobian << fx, skew, 0, fy;
    return jacobian;
  }
  constexpr double kStep = 1e-6;
  for (int axis = 0; axis < 2; ++axis) {
    const Eigen::Vector2d step = kStep * Eigen::Vector2d::Unit(axis);
    jacobian.col(axis) =
        (PixelFromNormalized(normalized + step) - PixelFromNormalized(normalized - step)) /
        (2 * kStep);
  }
  return jacobian;
}

std::optional<Eigen::Vector2d> Camera::NormalizedFromPixel(const Eigen::Vector2d& pixel) const {
  const double y = (pixel.y() - cy) / fy;
  Eigen::Vector2d point((pixel.x() - cx - skew * y) / fx, y);
  if (!Distorts()) return point;

  // Damped Newton from the axis, which keeps to the branch on which the lens is one-to-one.
  point.setZero();
  Eigen::Vector2d error = PixelFromNormalized(point) - pixel;
  for (int iteration = 0; iteration < 50; ++iteration) {
    if (error.norm() < 1e-7) return point;
    const Eigen::Matrix2d jacobian = PixelJacobian(point);
    if (!(jacobian.determinant() * fx > 0)) return std::nullopt;
    Eigen::Vector2d step = -jacobian.inverse() * error;
    int halvings = 0;
    while (!((PixelFromNormalized(point + step) - pixel).norm() < error.norm())) {
      if (++halvings > 20) return std::nullopt;
      step /= 2;
    }
    point += step;
    error = PixelFromNormalized(point) - pixel;
  }
  return std::nullopt;
}

Camera SeenInMirror(Camera camera) {
  camera.cx = LikelySize(camera).x() - 1 - camera.cx;
  camera.fx = -camera.fx;
  camera.skew = -camera.skew;
  return camera;
}

Eigen::Array2d LikelySize(const Camera& camera) {
  if (camera.width > 0) return {camera.width, camera.height};
  return Eigen::Array2d(2 * camera.cx + 1, 2 * camera.cy + 1).max(1);
}

absl::Status ValidateCamera(const Camera& camera) {
  constexpr double kLargest = 1e7;
  LAMINA_RETURN_IF_ERROR(CheckRange("camera.fx", camera.fx, 1, kLargest));
  LAMINA_RETURN_IF_ERROR(CheckRange("camera.fy", camera.fy, 1, kLargest));
  LAMINA_RETURN_IF_ERROR(CheckRange("camera.cx", camera.cx, -kLargest, kLargest));
  LAMINA_RETURN_IF_ERROR(CheckRange("camera.cy", camera.cy, -kLargest, kLargest));
  LAMINA_RETURN_IF_ERROR(CheckRange("camera.skew", camera.skew, -camera.fx, camera.fx));
  if (camera.width != 0 || camera.height != 0) {
    LAMINA_RETURN_IF_ERROR(CheckRange("camera.width", camera.width, 1, kLargest));
    LAMINA_RETURN_IF_ERROR(CheckRange("camera.height", camera.height, 1, kLargest));
  }
  const size_t most =
      camera.lens == LensModel::kFisheye ? kFisheyeCoefficients : kStandardCoefficients;
  if (camera.distortion.size() > most) {
    return InvalidArgument("camera.distortion has ", camera.distortion.size(),
                           " coefficients, but its lens model has at most ", most);
  }
  for (size_t i = 0; i < camera.distortion.size(); ++i) {
    LAMINA_RETURN_IF_ERROR(CheckRange(absl::StrCat("camera.distortion[", i, "]"),
                                      camera.distortion[i], -kLargest, kLargest));
  }
  return absl::OkStatus();
}

}  // namespace lamina
