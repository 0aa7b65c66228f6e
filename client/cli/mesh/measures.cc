#include "lamina/client/cli/mesh/measures.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "lamina/client/cli/mesh/winding.h"
#include "lamina/core/geometry/weld.h"

namespace lamina::cli {
namespace {

using TangentAxes = Eigen::Matrix<double, 3, 2>;

TangentAxes AxesAcross(const Eigen::Vector3d& normal) {
  TangentAxes axes;
  axes.col(0) = normal.unitOrthogonal();
  axes.col(1) = normal.cross(axes.col(0));
  return axes;
}

// Axes across the unit normal `from`, turned the short way to lie across `to`.
TangentAxes TurnedAxes(const Eigen::Vector3d& from, const Eigen::Vector3d& to) {
  const TangentAxes axes = AxesAcross(from);
  return axes - (from + to) * (to.transpose() * axes) / std::max(1e-9, 1 + from.dot(to));
}

TangentAxes SidesOf(const Face& face, const Points& vertices) {
  TangentAxes sides;
  for (int k = 0; k < 2; ++k) sides.col(k) = vertices.col(face[k + 1]) - vertices.col(face[0]);
  return sides;
}

// Fits a curvature for each direction, and a tilt of the normal, to the circles through the vertex
// and each one near it. Unlike a sum over hinges, this needs no faces on the far side of a border.
double MeanCurvatureAt(const Points& vertices, int vertex, const std::vector<int>& nearby,
                       Eigen::Vector3d normal) {
  using Row = Eigen::Matrix<double, 5, 1>;
  double reach = 0;
  for (const int other : nearby) reach += (vertices.col(other) - vertices.col(vertex)).norm();
  reach /= static_cast<double>(nearby.size());
  Row fit = Row::Zero();
  for (int round = 0; round < 3; ++round) {
    const TangentAxes axes = AxesAcross(normal);
    // A direction that the neighbours say nothing about, as across a strip, counts as straight.
    Eigen::Matrix<double, 5, 5> matrix = Row(1e-4, 1e-4, 1e-4, 1e-9, 1e-9).asDiagonal();
    Row right = Row::Zero();
    for (const int other : nearby) {
      const Eigen::Vector3d chord = (vertices.col(other) - vertices.col(vertex)) / reach;
      const double length = chord.norm();
      if (!(length > 1e-9)) continue;
      const Eigen::Vector2d along = axes.transpose() * chord / length;
      const Eigen::Vector2d way = along.normalized();
      const Row row(length * way.x() * way.x(), length * M_SQRT2 * way.x() * way.y(),
                    length * way.y() * way.y(), along.x(), along.y());
      matrix += row * row.transpose();
      right += row * normal.dot(chord) / length;
    }
    fit = matrix.llt().solve(right);
    normal = (normal - axes * fit.tail<2>()).normalized();
  }
  return -(fit[0] + fit[2]) / reach;
}

}  // namespace

SurfaceMeasures::SurfaceMeasures(const Mesh& rest)
    : rest_(rest.vertices), nearby_(rest.vertices.cols()) {
  absl::StatusOr<DistinctFaces> distinct = FindDistinctFaces(rest);
  if (!distinct.ok()) return;
  welded_ = std::move(distinct->welded);
  faces_ = std::move(distinct->faces);
  const std::vector<int> signs = WindingSigns(faces_);
  for (size_t f = 0; f < faces_.size(); ++f) {
    if (signs[f] < 0) std::swap(faces_[f][1], faces_[f][2]);
  }
  std::vector<std::vector<int>> adjacent(nearby_.size());
  for (const Edge& edge : FindEdges(faces_)) {
    adjacent[edge.vertices[0]].push_back(edge.vertices[1]);
    adjacent[edge.vertices[1]].push_back(edge.vertices[0]);
  }
  // The hub of a fan would make every vertex of its rim a neighbour of every other.
  constexpr size_t kMostSpokes = 32;
  for (int vertex = 0; vertex < std::ssize(nearby_); ++vertex) {
    std::vector<int>& nearby = nearby_[vertex] = adjacent[vertex];
    for (const int next : adjacent[vertex]) {
      if (adjacent[next].size() > kMostSpokes) continue;
      nearby.insert(nearby.end(), adjacent[next].begin(), adjacent[next].end());
    }
    std::ranges::sort(nearby);
    nearby.erase(std::unique(nearby.begin(), nearby.end()), nearby.end());
    std::erase(nearby, vertex);
  }
}

std::vector<float> SurfaceMeasures::Strain(const Points& vertices) const {
  // The faces' tensors are averaged, not their extremes, so that their noise cancels.
  const Points normals = VertexNormals(faces_, rest_);
  std::vector<Eigen::Matrix2d> metrics(rest_.cols(), Eigen::Matrix2d::Zero());
  std::vector<double> areas(rest_.cols(), 0);
  for (const Face& face : faces_) {
    const Eigen::Vector3d normal = AreaNormal(face, rest_);
    for (const int vertex : face) {
      const Eigen::Matrix2d flat =
          TurnedAxes(normals.col(vertex), normal.normalized()).transpose() * SidesOf(face, rest_);
      const TangentAxes gradient = SidesOf(face, vertices) * flat.inverse();
      metrics[vertex] += normal.norm() * gradient.transpose() * gradient;
      areas[vertex] += normal.norm();
    }
  }
  std::vector<double> strains(rest_.cols(), 0);
  for (size_t i = 0; i < strains.size(); ++i) {
    if (areas[i] == 0) continue;
    const Eigen::Matrix2d metric = metrics[i] / areas[i];
    const double spread = std::hypot((metric(0, 0) - metric(1, 1)) / 2, metric(0, 1));
    const double longest = std::sqrt(metric.trace() / 2 + spread) - 1;
    const double shortest = std::sqrt(std::max(0.0, metric.trace() / 2 - spread)) - 1;
    strains[i] = longest >= -shortest ? longest : shortest;
  }
  return ForEveryTwin(strains);
}

std::vector<float> SurfaceMeasures::Curvature(const Points& vertices) const {
  const Points normals = VertexNormals(faces_, vertices);
  std::vector<double> curvatures(rest_.cols(), 0);
  for (int i = 0; i < rest_.cols(); ++i) {
    if (!nearby_[i].empty())
      curvatures[i] = MeanCurvatureAt(vertices, i, nearby_[i], normals.col(i));
  }
  return ForEveryTwin(curvatures);
}

std::vector<float> SurfaceMeasures::ForEveryTwin(const std::vector<double>& values) const {
  std::vector<float> all(values.size(), 0);
  for (size_t i = 0; i < welded_.size(); ++i) {
    const auto value = static_cast<float>(values[welded_[i]]);
    if (std::isfinite(value)) all[i] = value;
  }
  return all;
}

}  // namespace lamina::cli
