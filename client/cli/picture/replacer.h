// Puts another picture on a filmed surface.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <opencv2/core.hpp>

#include "lamina/client/cli/input/surface_input.h"
#include "lamina/client/cli/picture/printed_mesh.h"

namespace lamina::cli {

absl::StatusOr<PrintedMesh> PrintedMeshOf(const Surface& surface);

// As 8-bit BGR, or BGRA if the file has transparency.
absl::StatusOr<cv::Mat> ReadPictureWithAlpha(const formats::Path& path);

// Immutable and thread-safe. Copies share their data.
class Replacer {
 public:
  // `surface` needs its mesh at rest, its corner_uvs and its image. `picture` is 8-bit grey, BGR or
  // BGRA. Keeps no reference to either.
  static absl::StatusOr<Replacer> Create(const Surface& surface, const cv::Mat& picture);

  // The picture as BGR, in the layout of the surface's corner_uvs.
  const cv::Mat& texture() const;

  // What the user should know about how the picture was fitted.
  const formats::Notices& notices() const;

  // The frame with the picture on the surface, in the frame's light and behind whatever covers the
  // surface. `projected` is as ProjectIntoFrame gives it, in this frame's pixels.
  cv::Mat Draw(const cv::Mat& frame_bgr, const Points& projected) const;

 private:
  struct Parts;
  explicit Replacer(std::shared_ptr<const Parts> parts) : parts_(std::move(parts)) {}

  std::shared_ptr<const Parts> parts_;
};

}  // namespace lamina::cli
