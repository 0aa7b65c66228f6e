#include "lamina/client/cli/picture/projection.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

// Across and down, in the intervals since `before`. As in the tracker, it is at most one.
Eigen::Array2d ReadoutInIntervals(const v1::FrameResult& result, const v1::FrameResult* before) {
  const auto& seconds = result.camera_estimate().readout_seconds();
  if (before == nullptr || before->vertices_size() != result.vertices_size() ||
      seconds.size() != 2) {
    return Eigen::Array2d::Zero();
  }
  const double interval = result.timestamp_seconds() - before->timestamp_seconds();
  if (!(interval > 0)) return Eigen::Array2d::Zero();
  return (Eigen::Array2d(seconds[0], seconds[1]) / interval).min(1).max(-1);
}

// A point's row decides when it is seen, and that time its row.
Eigen::Vector2d RayWhenExposed(const Camera& camera, const Eigen::Array2d& readout,
                               const Eigen::Vector2d& ray, const Eigen::Vector2d& ray_before) {
  Eigen::Vector2d seen = ray;
  for (int round = 0; round < 3; ++round) {
    const Eigen::Array2d pixel(camera.fx * seen.x() + camera.cx, camera.fy * seen.y() + camera.cy);
    const double delay = (readout * ((pixel + 0.5) / LikelySize(camera) - 0.5)).sum();
    seen = ray + std::clamp(delay, -0.5, 0.5) * (ray - ray_before);
  }
  return seen;
}

}  // namespace

Points ProjectIntoFrame(const v1::FrameResult& result, const v1::FrameResult* before,
                        const Camera& given) {
  const v1::CameraEstimate& estimate = result.camera_estimate();
  const Camera camera =
      estimate.has_camera() ? FromProto(estimate.camera()).value_or(given) : given;
  const Camera to_pixels =
      estimate.handedness() == v1::HANDEDNESS_MIRRORED_FRAMES ? SeenInMirror(camera) : camera;
  const Eigen::Array2d readout = ReadoutInIntervals(result, before);
  const Points earlier = readout.isZero(0) ? Points() : UnpackPoints(before->vertices());
  Points projected = UnpackPoints(result.vertices());
  for (Eigen::Index i = 0; i < projected.cols(); ++i) {
    if (!(projected(2, i) > 0)) continue;
    Eigen::Vector2d ray = projected.col(i).hnormalized();
    if (earlier.size() != 0 && earlier(2, i) > 0) {
      ray = RayWhenExposed(camera, readout, ray, earlier.col(i).hnormalized());
    }
    projected.col(i).head<2>() = to_pixels.PixelFromNormalized(ray);
  }
  return projected;
}

}  // namespace lamina::cli
