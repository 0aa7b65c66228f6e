// Decides where on a surface a new picture goes.
#pragma once

#include <opencv2/core.hpp>
#include <string>
#include <vector>

#include "lamina/client/cli/picture/printed_mesh.h"

namespace lamina::cli {

struct Placement {
  // A repainted copy of the texture keeps its layout. Any other picture is laid upright over the
  // surface, with its aspect kept: cropped to fill it, or whole if it has transparent parts.
  // `picture` is 8-bit grey, BGR or BGRA.
  static Placement Of(const PrintedMesh& surface, const cv::Mat& picture);

  // As BGR over the surface's texture, and in its layout.
  cv::Mat3b Bake(const PrintedMesh& surface) const;

  MipMap picture;
  Eigen::Matrix2Xd places;  // Of each face's corners in it.
  std::vector<std::string> notices;
};

}  // namespace lamina::cli
