// The editor's edits of edges.
#include <algorithm>
#include <cmath>

#include "lamina/core/remesh/mesh_editor.h"
#include "lamina/core/remesh/triangle_quality.h"

namespace lamina {

bool MeshEditor::TryCollapse(int from, int to, bool forced) {
  const int curve = vertices_[from].curve;
  if (curve == kFixed || (curve != kFree && CurveBetween(from, to) < 0)) return false;
  const EditableMesh::Wings edge = topology_.FindWings(from, to);
  if (edge.count == 0) return false;
  int beyond = -1;
  if (curve != kFree) {
    const Rim neighbors = NeighborsOnCurve(from);
    beyond = neighbors[0] + neighbors[1] - to;
    if (CurveBetween(beyond, to) >= 0) return false;
  } else if (!forced && IsOnFold(from) && !IsOnFold(to)) {
    return false;
  }
  if (!FanSurvives(from, position(to), to, forced ? 0.01 : 0.4, forced)) return false;
  if (!topology_.CanCollapse(edge)) return false;

  topology_.Collapse(edge);
  if (curve != kFree) {
    curve_of_edge_.erase(EdgeKey(from, to));
    curve_of_edge_.erase(EdgeKey(from, beyond));
    curve_of_edge_[EdgeKey(beyond, to)] = curve;
  }
  return true;
}

// Whether an inner edge runs along a part too narrow for inner vertices.
bool MeshEditor::SpansNarrowPart(const EditableMesh::Wings& edge) const {
  const double squared_length = (position(edge.from) - position(edge.to)).squaredNorm();
  double twice_area = 0;
  bool beside_curve = false;
  for (const int tip : edge.tips) {
    if (vertices_[tip].curve == kFree) return false;
    twice_area +=
        TriangleShape(position(edge.from), position(edge.to), position(tip)).normal.norm();
    for (const int end : {edge.from, edge.to}) {
      beside_curve |= CurveBetween(end, tip) >= 0 &&
                      (position(end) - position(tip)).squaredNorm() > 0.25 * squared_length;
    }
  }
  return beside_curve && twice_area < 0.5 * squared_length;
}

bool MeshEditor::TrySplit(int from, int to) {
  const EditableMesh::Wings edge = topology_.FindWings(from, to);
  if (edge.count == 0) return false;
  const int curve = CurveBetween(from, to);
  Vertex middle;
  if (curve >= 0) {
    middle =
        OnCurve(curve, (ArcLength(from, curve) + ArcLength(to, curve)) / 2, vertices_[from].facet);
  } else {
    if (SpansNarrowPart(edge)) return false;
    // A vertex on a crease may know a facet of the wrong side, so others are asked too.
    const double close = 1e-6 * (position(from) - position(to)).squaredNorm();
    SurfaceWalker::Landing nearest;
    for (const int start : {from, to, edge.tips[0], edge.tips[1]}) {
      const auto landing =
          surface_->Walk(vertices_[start].facet, (position(from) + position(to)) / 2);
      if (landing.squared_distance < nearest.squared_distance) nearest = landing;
      if (nearest.squared_distance < close) break;
    }
    middle = {nearest.position, kFree, 0, nearest.facet};
  }
  for (int wing = 0; wing < edge.count; ++wing) {
    const Eigen::Vector3d& tip = position(edge.tips[wing]);
    const TriangleShape whole(position(from), position(to), tip);
    const Eigen::Vector3d up = whole.normal.normalized();
    const double worst = std::min(TriangleShape(position(from), middle.position, tip).Quality(up),
                                  TriangleShape(middle.position, position(to), tip).Quality(up));
    if (worst < std::max(kDegenerateQuality, LeastQualityAfter(whole.Quality(), 0.2))) return false;
  }

  const int vertex = topology_.Split(edge);
  vertices_.push_back(middle);
  if (curve >= 0) {
    curve_of_edge_.erase(EdgeKey(from, to));
    curve_of_edge_[EdgeKey(from, vertex)] = curve;
    curve_of_edge_[EdgeKey(vertex, to)] = curve;
  }
  return true;
}

bool MeshEditor::TryFlip(int from, int to, double tolerance) {
  const EditableMesh::Wings edge = topology_.FindWings(from, to);
  if (edge.count < 2) return false;
  const Eigen::Vector3d& a = position(from);
  const Eigen::Vector3d& b = position(to);
  const Eigen::Vector3d& c = position(edge.tips[0]);
  const Eigen::Vector3d& d = position(edge.tips[1]);
  const TriangleShape left(a, b, c);
  const TriangleShape right(b, a, d);
  if (left.normal.dot(right.normal) > 0) {
    // The sine of the sum of the opposite angles, but for a positive factor. The margin stops the
    // diagonal of a rectangle from flipping back and forth.
    const double cosine_c = (a - c).dot(b - c);
    const double cosine_d = (a - d).dot(b - d);
    if (cosine_c >= 0 && cosine_d >= 0) return false;
    const double sine_c = left.normal.norm();
    const double sine_d = right.normal.norm();
    if (cosine_c * sine_d + cosine_d * sine_c > -1e-3 * sine_c * sine_d) return false;
  } else if (IsOnFold(from) && IsOnFold(to)) {
    return false;
  }
  if (CurveBetween(from, to) >= 0) return false;

  const Eigen::Vector3d up = (left.normal + right.normal).normalized();
  if (std::abs(up.dot(c - a)) > tolerance) return false;
  const double before = std::min(left.Quality(up), right.Quality(up));
  const double after =
      std::min(TriangleShape(a, d, c).Quality(up), TriangleShape(b, c, d).Quality(up));
  if (after < std::max(kDegenerateQuality, LeastQualityAfter(before, 0.4))) return false;
  if (!topology_.CanFlip(edge)) return false;
  topology_.Flip(edge);
  return true;
}

}  // namespace lamina
