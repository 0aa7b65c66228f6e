// What a new mesh must follow: a surface's borders and creases, cut at their corners.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "lamina/core/remesh/surface_walker.h"

namespace lamina {

// A line of edges between two different vertices that must stay.
struct Curve {
  std::vector<int> vertices;
  std::vector<double> arc_lengths;  // From the first vertex to each.
  bool crease = false;              // Otherwise a border.

  Eigen::Vector3d PointAt(double arc_length, const Points& positions) const;
};

struct CurveOptions {
  double edge_length = 0;     // Of the new mesh.
  double corner_spacing = 0;  // Of two corners nearer than this along a curve, one is dropped.
  int vertex_budget = 0;      // The most that corners, and that creases, may take.
};

std::vector<Curve> FindCurves(const SurfaceWalker& surface, const CurveOptions& options);

// Whether several fans of faces touch at `vertex`.
bool IsPinched(const SurfaceWalker& surface, int vertex);

}  // namespace lamina
