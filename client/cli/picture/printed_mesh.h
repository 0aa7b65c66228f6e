// A mesh with what is printed on it, ready to be compared with frames.
#pragma once

#include <absl/status/statusor.h>

#include <opencv2/core.hpp>
#include <vector>

#include "lamina/client/cli/picture/mip_map.h"
#include "lamina/core/geometry/mesh.h"

namespace lamina::cli {

struct PrintedMesh {
  // `texture` is 8-bit BGR. With a reference photo, `corner_uvs` are where the mesh lies in it.
  static absl::StatusOr<PrintedMesh> Create(const Mesh& rest, const Eigen::Matrix2Xd& corner_uvs,
                                            const cv::Mat& texture);

  Mesh mesh;  // Each face once, with an area, on welded vertices and wound alike.
  std::vector<Edge> edges;
  cv::Mat3b texture;
  MipMap print;             // Of the texture.
  Eigen::Matrix2Xd places;  // Of each face's corners in it.
  std::vector<bool> known;  // For each face, whether the texture shows it.
};

}  // namespace lamina::cli
