// One texture from several, or from the colours of vertices.
#pragma once

#include <absl/status/statusor.h>

#include <Eigen/Core>
#include <array>
#include <opencv2/core.hpp>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina::cli {

struct Atlas {
  cv::Mat3b pixels;
  Eigen::Matrix2Xd corner_uvs;  // Zero for a face that shows nothing.
};

struct TiledImage {
  cv::Mat3b pixels;
  std::array<cv::BorderTypes, 2> beyond;  // How it goes on along u and along v.
};

// `face_images` has for each face its place among `images`, or -1.
absl::StatusOr<Atlas> JoinImages(const std::vector<TiledImage>& images,
                                 const std::vector<int>& face_images,
                                 const Eigen::Matrix2Xd& corner_uvs);

// `colours` has red, green and blue from 0 to 1 for each vertex. They show on the side from which
// the faces run counter-clockwise.
absl::StatusOr<Atlas> PaintColours(const Mesh& mesh, const Points& colours);

}  // namespace lamina::cli
