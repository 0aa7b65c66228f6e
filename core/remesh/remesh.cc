#include "lamina/core/remesh/remesh.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "lamina/core/remesh/curves.h"
#include "lamina/core/remesh/holes.h"
#include "lamina/core/remesh/mesh_editor.h"
#include "lamina/core/remesh/passes.h"
#include "lamina/core/remesh/surface_walker.h"

namespace lamina {
namespace {

// These are in new edges.
constexpr double kLargestFilledHole = 0.5;
constexpr double kShortestEdge = 0.68;
constexpr double kLongestEdge = 1.4;
constexpr double kFlipTolerance = 0.3;

constexpr int kResizingRounds = 7;
constexpr int kPolishingRounds = 3;

// A frame that moves with the mesh, in which its area is 1.
class OwnFrame {
 public:
  explicit OwnFrame(const Mesh& mesh)
      : origin_(mesh.vertices.col(mesh.faces[0][0])), unit_(std::sqrt(SurfaceArea(mesh))) {
    const Eigen::Vector3d x = (mesh.vertices.col(mesh.faces[0][1]) - origin_).normalized();
    const Eigen::Vector3d y = AreaNormal(mesh.faces[0], mesh.vertices).cross(x).normalized();
    axes_ << x, y, x.cross(y);
  }

  // Rounded, so that every pose of the mesh gives the same bits, and so breaks ties alike.
  Points FromWorld(Points points) const {
    constexpr double kGrid = 0x1p-24;
    for (auto point : points.colwise()) {
      const Eigen::Vector3d own = axes_.transpose() * (point - origin_) / unit_;
      point = (own / kGrid).array().round() * kGrid;
    }
    return points;
  }

  Eigen::Vector3d ToWorld(const Eigen::Vector3d& point) const {
    return origin_ + unit_ * (axes_ * point);
  }

 private:
  Eigen::Vector3d origin_;
  double unit_;
  Eigen::Matrix3d axes_;
};

// By Euler's formula, vertices = faces / 2 + border edges / 2 + 1. On a narrow strip all of them
// are on the border.
double EvenEdgeLength(double area, double border_length, int vertex_count) {
  const double count = vertex_count - 1;
  const double half_border = border_length / 2;
  const double root = std::sqrt(half_border * half_border + 8 / std::numbers::sqrt3 * area * count);
  return std::max((half_border + root) / (2 * count), border_length / vertex_count);
}

double AreaOf(const MeshEditor& editor) {
  double area = 0;
  for (const auto& [a, b, c] : editor.topology().faces()) {
    if (a < 0) continue;
    const Eigen::Vector3d& origin = editor.position(a);
    area += (editor.position(b) - origin).cross(editor.position(c) - origin).norm() / 2;
  }
  return area;
}

void EvenOut(double border_length, int vertex_count, MeshEditor& editor) {
  double length = 0;
  for (int round = 0; round < kResizingRounds; ++round) {
    // Measured anew, since noise adds area that a coarser mesh does not have.
    length = EvenEdgeLength(AreaOf(editor), border_length, vertex_count);
    const double tolerance = kFlipTolerance * length;
    CollapseShortEdges(kShortestEdge * length, 0, false, editor);
    CollapseShortEdges(length, vertex_count, false, editor);
    CollapseShortEdges(INFINITY, 1.5 * vertex_count, true, editor);
    FlipEdges(tolerance, editor);
    RelaxVertices(editor);
    // The surplus lets sparse parts fill up; the next round takes it from the dense ones.
    const bool last = round + 1 == kResizingRounds;
    SplitLongEdges(kLongestEdge * length, (last ? 1.04 : 1.1) * vertex_count, tolerance, editor);
    SplitLongEdges(length, vertex_count, tolerance, editor);
    FlipEdges(tolerance, editor);
    RelaxVertices(editor);
  }
  for (int round = 0; round < kPolishingRounds; ++round) {
    FlipEdges(kFlipTolerance * length, editor);
    RelaxVertices(editor);
  }
  FlipEdges(kFlipTolerance * length, editor);
}

Mesh WorldMesh(const MeshEditor& editor, const OwnFrame& frame) {
  Mesh mesh{Points(3, editor.topology().vertex_count()), {}};
  std::vector<int> numbers(editor.vertex_limit(), -1);
  int count = 0;
  for (Face face : editor.topology().faces()) {
    if (face[0] < 0) continue;
    for (int& vertex : face) {
      if (numbers[vertex] < 0) {
        mesh.vertices.col(count) = frame.ToWorld(editor.position(vertex));
        numbers[vertex] = count++;
      }
      vertex = numbers[vertex];
    }
    mesh.faces.push_back(face);
  }
  return mesh;
}

}  // namespace

Mesh Remesh(const Mesh& mesh, int vertex_count) {
  vertex_count = std::max(vertex_count, 4);
  const OwnFrame frame(mesh);
  Mesh filled{frame.FromWorld(mesh.vertices), mesh.faces};
  const double border_length =
      FillSmallHoles(kLargestFilledHole * EvenEdgeLength(1, 0, vertex_count), filled);
  const double length = EvenEdgeLength(1, border_length, vertex_count);
  // Both corners at the end of a strip count, however narrow it is.
  const double mean_width = border_length > 0 ? 2 / border_length : INFINITY;
  const CurveOptions options{.edge_length = length,
                             .corner_spacing = std::min(0.6 * length, 0.75 * mean_width),
                             .vertex_budget = std::max(4, 2 * vertex_count / 3)};
  const SurfaceWalker input(filled);
  MeshEditor editor(input, FindCurves(input, options));

  // Walks over a dense scan are slow and catch on its noise, so a decimated one stands in for it.
  constexpr int kDenseRatio = 12;
  if (filled.vertices.cols() / kDenseRatio <= vertex_count) {
    EvenOut(border_length, vertex_count, editor);
    return WorldMesh(editor, frame);
  }
  Decimate(length / 3, kDenseRatio * vertex_count, editor);
  const Mesh decimated = editor.Snapshot();
  const SurfaceWalker stand_in(decimated);
  editor.KeepTo(stand_in);
  EvenOut(border_length, vertex_count, editor);
  editor.ReturnToInput();
  return WorldMesh(editor, frame);
}

}  // namespace lamina
