// Whether a surface has enough detail to be tracked.
#pragma once

#include <Eigen/Core>
#include <opencv2/core.hpp>

#include "lamina/core/geometry/mesh.h"

namespace lamina::cli {

struct TextureCheck {
  // Over the whole image, scaled: not 0 where the surface has no corner or blob nearby.
  cv::Mat1b blank;
  // The share of the surface's image that is not blank.
  double detailed_share = 0;
  // The square root of the surface's area in the image.
  double extent_px = 0;
};

// Judges `image`, which is BGR, as a camera would see it with the surface about 300 pixels across.
TextureCheck CheckTexture(const cv::Mat& image, const Eigen::Matrix2Xd& corner_uvs);

void WarnOfWeakTexture(const TextureCheck& check);

// The mesh as it lies in an image of this size: each face has its own corners, at depth 1.
Mesh MeshInImage(const Eigen::Matrix2Xd& corner_uvs, cv::Size size);

}  // namespace lamina::cli
