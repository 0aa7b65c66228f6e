// Camera calibrations, and fitting one to an image's size.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <string>

#include "lamina/client/formats/text/text.h"
#include "lamina/core/geometry/camera.h"
#include "lamina/core/vision/image.h"

namespace lamina::formats {

// OpenCV's YAML, XML and JSON, ROS's camera_info, COLMAP's cameras.txt or a bare 3×3 matrix, told
// apart by content. `colmap_id` chooses among several cameras in cameras.txt.
absl::StatusOr<Camera> ParseCamera(const Text& text, std::optional<int> colmap_id = std::nullopt);

absl::StatusOr<Camera> ParseColmapCamera(const Text& text, std::optional<int> id);

// As OpenCV's YAML.
std::string FormatCamera(const Camera& camera);

// Square pixels, no distortion, and the principal point in the middle.
Camera CameraFromFocalLength(double focal_px, ImageSize size);

// `degrees` spans the image's width.
double FocalLengthFromFieldOfView(double degrees, int width);

// Rescales a calibration made at another resolution of the same aspect, with a notice, and refuses
// any other. One that states no size takes the image's.
absl::StatusOr<Camera> FitCamera(const Camera& camera, ImageSize size, Notices& notices);

}  // namespace lamina::formats
