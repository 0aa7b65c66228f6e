// Flat meshes for `lamina template`. They span (0, 0, 0) to (width, height, 0), with y down, and
// their normals face a camera that looks along +z.
#pragma once

#include <absl/status/statusor.h>

#include <Eigen/Core>
#include <opencv2/core.hpp>

#include "lamina/core/geometry/mesh.h"

namespace lamina::cli {

// A regular grid of about `vertex_count` vertices.
Mesh MeshRectangle(const Eigen::Vector2d& size, int vertex_count);

// Covers where `mask` is not 0, with its holes, in one piece. Loose specks, and holes smaller than
// a face, are ignored; several large pieces are refused.
absl::StatusOr<Mesh> MeshOutline(const cv::Mat1b& mask, const Eigen::Vector2d& size,
                                 int vertex_count);

}  // namespace lamina::cli
