#include "lamina/core/model/working_meshes.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "lamina/core/model/regularizer.h"
#include "lamina/core/remesh/remesh.h"

namespace lamina {
namespace {

struct Rectangle {
  Eigen::Vector3d corner;
  Eigen::Vector3d short_side;
  Eigen::Vector3d long_side;
};

// The rectangle that a flat mesh nearly fills, without a hole or a slit.
std::optional<Rectangle> RectangleOf(const Mesh& mesh) {
  constexpr double kLeastFill = 0.93;
  constexpr double kLongestBorder = 1.03;  // As a share of the rectangle's.
  if (!IsNearlyPlanar(mesh)) return std::nullopt;
  const PrincipalAxes axes = FindPrincipalAxes(mesh.vertices);
  Eigen::Vector3d normal = axes.directions.col(0);
  // The sign chooses the grid's diagonals, which must not depend on the pose.
  if (normal.dot(AreaNormal(mesh.faces[0], mesh.vertices)) < 0) normal = -normal;
  // A side is along the border's edge that gives the smallest box.
  std::optional<Rectangle> best;
  double least_area = SurfaceArea(mesh) / kLeastFill;
  double border = 0;
  for (const Edge& edge : FindEdges(mesh.faces)) {
    if (edge.facets.size() != 1) continue;
    const Eigen::Vector3d span =
        mesh.vertices.col(edge.vertices[1]) - mesh.vertices.col(edge.vertices[0]);
    border += span.norm();
    Eigen::Matrix<double, 3, 2> sides;
    sides.col(0) = normal.cross(span).normalized();
    sides.col(1) = normal.cross(sides.col(0));
    const Eigen::Matrix2Xd flat =
        sides.transpose().lazyProduct(mesh.vertices.colwise() - axes.center);
    const Eigen::Vector2d low = flat.rowwise().minCoeff();
    const Eigen::Vector2d size = flat.rowwise().maxCoeff() - low;
    if (size.prod() > (1 - 1e-4) * least_area) continue;
    least_area = size.prod();
    const int shorter = size[0] < (1 + 1e-4) * size[1] ? 0 : 1;
    best = {axes.center + sides * low, size[shorter] * sides.col(shorter),
            size[1 - shorter] * sides.col(1 - shorter)};
  }
  if (!best || border > kLongestBorder * 2 * (best->short_side.norm() + best->long_side.norm())) {
    return std::nullopt;
  }
  return best;
}

// Row by row across the short side, with the diagonals that make that order's band narrowest.
Mesh GridOn(const Rectangle& rectangle, int vertex_count) {
  const double aspect = rectangle.long_side.norm() / rectangle.short_side.norm();
  const int columns = std::max<int>(2, std::lround(std::sqrt(vertex_count / aspect) + 0.2));
  const int rows = std::max<int>(2, std::lround(1.0 * vertex_count / columns));
  Mesh grid{Points(3, rows * columns), {}};
  for (int i = 0; i < grid.vertices.cols(); ++i) {
    const auto [row, column] = std::div(i, columns);
    grid.vertices.col(i) = rectangle.corner + rectangle.short_side * column / (columns - 1) +
                           rectangle.long_side * row / (rows - 1);
    if (row == 0 || column == 0) continue;
    grid.faces.push_back({i, i - 1, i - columns});
    grid.faces.push_back({i - 1, i - columns - 1, i - columns});
  }
  return grid;
}

}  // namespace

std::vector<Mesh> MakeWorkingMeshes(const Mesh& mesh) {
  // Each has about 1.6 times the resolution of the one before, at three times the cost. The
  // patches of a frame could not fix a finer one.
  constexpr std::array<int, 3> kVertexCounts = {100, 300, 620};
  std::vector<Mesh> meshes(kVertexCounts.size());
  meshes.back() = Remesh(mesh, kVertexCounts.back());
  if (const std::optional<Rectangle> rectangle = RectangleOf(meshes.back())) {
    for (size_t i = 0; i < meshes.size(); ++i) meshes[i] = GridOn(*rectangle, kVertexCounts[i]);
    return meshes;
  }
  for (size_t i = 0; i + 1 < meshes.size(); ++i) {
    meshes[i] = Remesh(meshes.back(), kVertexCounts[i]);
  }
  return meshes;
}

}  // namespace lamina
