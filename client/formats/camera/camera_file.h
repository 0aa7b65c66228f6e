// Camera calibrations, and fitting one to an image's size.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <string>

#include "lamina/client/formats/text/document.h"
#include "lamina/core/geometry/camera.h"
#include "lamina/core/vision/image.h"

namespace lamina::formats {

struct CameraChoice {
  // Which of a file's cameras: COLMAP's id, or otherwise its place from 1.
  std::optional<int> id = std::nullopt;
  // The coefficients are cv::fisheye's, whatever the file says.
  bool fisheye = false;
};

// Any calibration, told by its content; camera_names.h has the names and conventions. The notices
// name what was assumed or left out, but not the file.
absl::StatusOr<Camera> ParseCameraFile(const std::string& name, std::string_view bytes,
                                       const CameraChoice& choice, Notices& notices);

// The same for text, without the notices.
absl::StatusOr<Camera> ParseCamera(const Text& text, std::optional<int> id = std::nullopt);

// NOT_FOUND if the tree names no camera.
absl::StatusOr<Camera> ReadNamedCamera(const Text& text, const Node& root,
                                       const CameraChoice& choice, Notices& notices);

absl::StatusOr<Camera> ParseColmapCamera(const Text& text, std::optional<int> id);

// As OpenCV's YAML.
std::string FormatCamera(const Camera& camera);

// In one line, for a user to check.
std::string DescribeCamera(const Camera& camera);

// Square pixels, no distortion, and the principal point in the middle.
Camera CameraFromFocalLength(double focal_px, ImageSize size);

// `degrees` spans the image's width.
double FocalLengthFromFieldOfView(double degrees, int width);

// Rescales a calibration made at another resolution of the same aspect, with a notice, and refuses
// any other. One that states no size takes the image's.
absl::StatusOr<Camera> FitCamera(const Camera& camera, ImageSize size, Notices& notices);

}  // namespace lamina::formats
