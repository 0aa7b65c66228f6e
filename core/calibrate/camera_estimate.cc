#include "lamina/core/calibrate/camera_estimate.h"

#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

absl::Status CheckReadout(absl::string_view name, const Eigen::Vector2d& seconds) {
  LAMINA_RETURN_IF_ERROR(CheckRange(name, seconds.x(), -1, 1));
  return CheckRange(name, seconds.y(), -1, 1);
}

}  // namespace

absl::Status ValidateSessionCamera(const Camera& camera) {
  if (!HasOpenFocalLength(camera)) return ValidateCamera(camera);
  if (camera.Distorts() || camera.skew != 0) {
    return InvalidArgument(
        "camera.fx and camera.fy are 0, but a lens's distortion or skew needs a focal length; "
        "give one, and mark it as a guess with camera.focal_deviation");
  }
  Camera any = camera;
  any.fx = any.fy = 1;
  return ValidateCamera(any);
}

absl::Status ValidateCameraOptions(const CameraOptions& options) {
  LAMINA_RETURN_IF_ERROR(CheckRange("camera.focal_deviation", options.focal_deviation, 0, 1));
  return CheckReadout("camera.readout_seconds",
                      options.readout_seconds.value_or(Eigen::Vector2d::Zero()));
}

absl::Status ValidateCameraEstimate(const CameraEstimate& estimate) {
  if (const absl::Status status = ValidateCamera(estimate.camera); !status.ok()) {
    return InvalidArgument("camera_estimate.", status.message());
  }
  LAMINA_RETURN_IF_ERROR(
      CheckRange("camera_estimate.focal_deviation_px", estimate.focal_deviation_px, 0, 1e7));
  return CheckReadout("camera_estimate.readout_seconds", estimate.readout_seconds);
}

}  // namespace lamina
