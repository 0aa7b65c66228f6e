// The geometric half of a template.
#pragma once

#include <absl/status/statusor.h>

#include <vector>

#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/model/level.h"
#include "lamina/core/model/model_options.h"

namespace lamina {

inline constexpr int kCoarseControls = 32;

// Immutable, so threads may share it. Vertices and facets are numbered as in the CleanMesh. The
// unit of length is the square root of the surface's area, and |A x|² is scaled to ∫ curvature² for
// both regularisers. So one set of weights serves any unit, size and density.
struct SurfaceModel {
  std::vector<Face> faces;
  Positions rest;                   // Centred on the origin.
  double unit = 1;                  // In the template's unit.
  Eigen::Matrix<float, 3, 2> axes;  // The rest shape's first two principal axes,
  double width = 0;                 // and its RMS spread along the second.
  bool planar = true;
  // Turns a level's bending energy back into the paper's |A x|², whose rows have length 1.
  double paper_bending_scale = 1;

  // At most kCoarseControls even control vertices, for rejecting outliers and choosing a start.
  Level coarse;
  // The control vertices that the options ask for.
  Level fine;

  size_t MemoryBytes() const;
};

// `options.control_vertices` count the vertices of the mesh that `clean` was made from.
absl::StatusOr<SurfaceModel> BuildSurfaceModel(const CleanMesh& clean, const ModelOptions& options);

}  // namespace lamina
