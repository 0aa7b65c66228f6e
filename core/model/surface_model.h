// The geometric half of a template.
#pragma once

#include <absl/status/statusor.h>

#include <vector>

#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/model/level.h"
#include "lamina/core/model/model_options.h"

namespace lamina {

inline constexpr int kCoarseControls = 32;

// Immutable, so threads may share it. The unit of length is the square root of the surface's area,
// and bending energies are scaled to ∫ curvature². So one set of weights serves any unit, size and
// density.
struct SurfaceModel {
  // The model's mesh, on which shapes and observations are given. It is the finest of the working
  // meshes, or the template's own if the options ask for control vertices.
  std::vector<Face> faces;
  Positions rest;
  Eigen::VectorXf area_shares;  // Of each vertex.
  bool follows_options = false;
  Embedding embedding;  // Of the template's clean mesh.
  // A position p of the template is (p - origin) / unit here.
  Eigen::Vector3d origin;
  double unit = 1;

  Eigen::Vector3f center;           // The rest shape's,
  Eigen::Matrix<float, 3, 2> axes;  // its first two principal axes,
  double width = 0;                 // and its RMS spread along the second.
  bool planar = true;
  // Turns a level's bending energy back into the paper's |A x|², whose rows have length 1.
  double paper_bending_scale = 1;

  // At most kCoarseControls even control vertices, for rejecting outliers and choosing a start.
  Level coarse;
  // Ever more detailed. The first has the paper's A, and the others have hinges. If the options ask
  // for control vertices there is one level, of those.
  std::vector<Level> fine;
  // The vertices of the clean mesh that are reported as control vertices.
  std::vector<int> template_controls;

  // `point` is on the template's clean mesh.
  MeshPoint PointOf(const SurfacePoint& point, const Mesh& clean_mesh) const;
  // A point, and a level's control vertices, at rest and along `axes`.
  Eigen::Vector2f FlatPlaceOf(const MeshPoint& point) const {
    return axes.transpose() * (PositionOf(point, faces, rest) - center);
  }
  Eigen::Matrix2Xf FlatControlsOf(const Level& level) const {
    return axes.transpose().lazyProduct(level.ControlsOf(rest).colwise() - center);
  }

  size_t MemoryBytes() const;
};

// `options.control_vertices` count the vertices of the mesh that `clean` was made from.
absl::StatusOr<SurfaceModel> BuildSurfaceModel(const CleanMesh& clean, const ModelOptions& options);

}  // namespace lamina
