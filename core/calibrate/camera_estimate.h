// What a stream is to learn about its camera, and what it has learnt.
#pragma once

#include <absl/status/status.h>

#include <Eigen/Core>
#include <optional>

#include "lamina/core/geometry/camera.h"

namespace lamina {

enum class Handedness {
  kAutomatic,  // Not known: each of the others is tried until one is confirmed.
  kDirect,
  // The frames are mirrored left to right, as by a selfie camera. The camera and the meshes are
  // those of the scene as it was, so they match the frames once those are mirrored back.
  kMirroredFrames,
  // The template's picture shows mirrored, and the meshes match the frames as they are. On a flat
  // template, mirrored frames look just the same.
  kMirroredPicture,
};

struct CameraOptions {
  // Above 0, the camera's focal length is a guess with this relative standard deviation, and is
  // estimated. A camera whose fx and fy are 0 has it estimated from nothing.
  double focal_deviation = 0;
  // Keeps the estimate that a tracker starts from, unless the frames show a zoom.
  bool hold_estimate = false;
  // How much later the right column is exposed than the left, and the bottom row than the top. If
  // empty, it is estimated.
  std::optional<Eigen::Vector2d> readout_seconds = std::nullopt;
  Handedness handedness = Handedness::kAutomatic;
};

// Why an estimated focal length is in doubt by more than 5%.
enum class FocalDoubt {
  kNone,
  kTooFewViews,
  kFacesCamera,        // The surface is flat, and square to the camera.
  kLittlePerspective,  // It is far for its size, as through a long lens.
  kStretches,
};

struct CameraEstimate {
  // The camera in whose frame the mesh is: the given one if that is a calibration.
  Camera camera;
  double focal_deviation_px = 0;  // The standard deviation of fx; 0 for a calibration.
  FocalDoubt focal_doubt = FocalDoubt::kNone;
  Eigen::Vector2d readout_seconds = Eigen::Vector2d::Zero();  // As allowed for, see CameraOptions.
  Handedness handedness = Handedness::kAutomatic;
  // Whether the focal length has changed during the stream. An estimate follows it.
  bool zoomed = false;
  // If the frames clearly contradict a calibration, the fx that they fit; otherwise 0.
  double fitting_focal_px = 0;
  // If the frames clearly contradict a flat template's aspect, the factor by which the surface is
  // longer along `aspect_direction`, a direction in the template; otherwise 0.
  double fitting_aspect = 0;
  Eigen::Vector3d aspect_direction = Eigen::Vector3d::Zero();
};

inline bool HasOpenFocalLength(const Camera& camera) { return camera.fx == 0 && camera.fy == 0; }

// As ValidateCamera, but the focal length may be open.
absl::Status ValidateSessionCamera(const Camera& camera);

absl::Status ValidateCameraOptions(const CameraOptions& options);

absl::Status ValidateCameraEstimate(const CameraEstimate& estimate);

}  // namespace lamina
