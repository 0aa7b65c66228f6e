// A calibrated camera with OpenCV's lens models.
//
// The camera frame has x right, y down and z forward. Pixel (0, 0) is the centre of the top-left
// pixel. Normalised coordinates are (x / z, y / z), free of the lens's distortion.
#pragma once

#include <absl/status/status.h>

#include <Eigen/Core>
#include <optional>
#include <vector>

namespace lamina {

enum class LensModel {
  // k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 tau_x tau_y, as cv::projectPoints takes them.
  kStandard,
  // k1 k2 k3 k4, as cv::fisheye::projectPoints takes them.
  kFisheye,
};

struct Camera {
  // The image's size in pixels; both 0 if unknown, and then a tracker takes its first image's.
  int width = 0;
  int height = 0;
  double fx = 0;
  double fy = 0;
  double cx = 0;
  double cy = 0;
  double skew = 0;  // Entry (0, 1) of the camera matrix.
  LensModel lens = LensModel::kStandard;
  std::vector<double> distortion = {};  // Coefficients left off the end are 0.

  bool Distorts() const;

  Eigen::Vector2d PixelFromNormalized(const Eigen::Vector2d& normalized) const;

  // Derivative of PixelFromNormalized.
  Eigen::Matrix2d PixelJacobian(const Eigen::Vector2d& normalized) const;

  // Empty for a pixel that no ray in front of the camera reaches.
  std::optional<Eigen::Vector2d> NormalizedFromPixel(const Eigen::Vector2d& pixel) const;

  // `point` is in the camera frame, with z > 0.
  Eigen::Vector2d Project(const Eigen::Vector3d& point) const {
    return PixelFromNormalized(point.head<2>() / point.z());
  }
};

// Takes the same rays to the pixels of the mirrored frame. Its fx is negative, so it is not valid.
Camera SeenInMirror(Camera camera);

// Width and height; for a camera that states none, those that have its principal point in the
// middle.
Eigen::Array2d LikelySize(const Camera& camera);

absl::Status ValidateCamera(const Camera& camera);

}  // namespace lamina
