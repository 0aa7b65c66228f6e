#include "lamina/core/model/regularizer.h"

#include <Eigen/Geometry>
#include <array>
#include <cmath>
#include <vector>

namespace lamina {
namespace {

class RegularizerRows {
 public:
  template <int kSize>
  void Add(const std::array<int, kSize>& columns, const Eigen::Vector<double, kSize>& weights,
           double area) {
    const double scale = 1 / (weights.norm() * std::sqrt(area));
    for (int i = 0; i < kSize; ++i) entries_.emplace_back(rows_, columns[i], scale * weights[i]);
    ++rows_;
  }

  Regularizer Build(int columns) const {
    Regularizer matrix(rows_, columns);
    matrix.setFromTriplets(entries_.begin(), entries_.end());
    return matrix;
  }

 private:
  std::vector<Eigen::Triplet<double>> entries_;
  int rows_ = 0;
};

// Facets' areas, with a floor so that slivers do not get rows stiff enough to spoil the condition.
std::vector<double> FlooredAreas(const Mesh& mesh) {
  const double floor = 0.05 * SurfaceArea(mesh) / mesh.faces.size();
  std::vector<double> areas;
  areas.reserve(mesh.faces.size());
  for (const Face& face : mesh.faces) {
    areas.push_back(std::max(floor, AreaNormal(face, mesh.vertices).norm() / 2));
  }
  return areas;
}

}  // namespace

bool IsNearlyPlanar(const Mesh& mesh) {
  constexpr double kMostDistance = 0.003;  // RMS, as a share of the square root of the area.
  constexpr double kMostTilt = 0.1;        // RMS sine; fine wrinkles are low but steep.
  const PrincipalAxes axes = FindPrincipalAxes(mesh.vertices);
  const double area = SurfaceArea(mesh);
  double tilt = 0;
  for (const Face& face : mesh.faces) {
    const Eigen::Vector3d normal = AreaNormal(face, mesh.vertices);
    tilt += normal.cross(axes.directions.col(0)).squaredNorm() / (2 * normal.norm());
  }
  return axes.spreads[0] < kMostDistance * std::sqrt(area) && tilt < kMostTilt * kMostTilt * area;
}

FacetPair UnfoldedPair(const Mesh& mesh, const Edge& edge) {
  const auto [a, b] = edge.vertices;
  const Eigen::Vector3d axis = mesh.vertices.col(b) - mesh.vertices.col(a);
  std::array<int, 4> columns = {a, b, 0, 0};
  // The unit vectors from the edge to the two opposite vertices cancel when the pair is flat.
  Eigen::Vector4d weights = Eigen::Vector4d::Zero();
  for (int side = 0; side < 2; ++side) {
    const Face& face = mesh.faces[edge.facets[side]];
    const int tip = face[CornerOpposite(edge, face)];
    const Eigen::Vector3d offset = mesh.vertices.col(tip) - mesh.vertices.col(a);
    const double along = offset.dot(axis) / axis.squaredNorm();
    const double height = (offset - along * axis).norm();
    columns[2 + side] = tip;
    weights[2 + side] = 1 / height;
    weights[0] -= (1 - along) / height;
    weights[1] -= along / height;
  }
  return {columns, weights};
}

Regularizer PlanarRegularizer(const Mesh& mesh) {
  const std::vector<double> areas = FlooredAreas(mesh);
  RegularizerRows rows;
  for (const Edge& edge : FindEdges(mesh.faces)) {
    if (edge.facets.size() != 2) continue;
    const auto [columns, weights] = UnfoldedPair(mesh, edge);
    rows.Add<4>(columns, weights, (areas[edge.facets[0]] + areas[edge.facets[1]]) / 2);
  }
  return rows.Build(mesh.vertices.cols());
}

Regularizer NonPlanarRegularizer(const Mesh& mesh, double sigma) {
  const int real_count = mesh.vertices.cols();
  const auto virtual_vertex = [&](int facet, int side) { return real_count + 2 * facet + side; };
  const std::vector<double> areas = FlooredAreas(mesh);
  Points all(3, real_count + 2 * std::ssize(mesh.faces));
  all.leftCols(real_count) = mesh.vertices;
  RegularizerRows rows;

  // The first four vertices are a facet and its virtual vertex, so they span space.
  const auto add_row = [&](int facet, int side, int fifth, double area) {
    const auto [a, b, c] = mesh.faces[facet];
    const int apex = virtual_vertex(facet, side);
    Eigen::Matrix3d basis;
    basis << all.col(b) - all.col(a), all.col(c) - all.col(a), all.col(apex) - all.col(a);
    const Eigen::Vector3d local = basis.inverse() * (all.col(fifth) - all.col(a));
    rows.Add<5>({a, b, c, apex, fifth}, {1 - local.sum(), local.x(), local.y(), local.z(), -1},
                area);
  };

  for (int facet = 0; facet < std::ssize(mesh.faces); ++facet) {
    const Eigen::Vector3d center = PositionOf({.facet = facet}, mesh.faces, mesh.vertices);
    const Eigen::Vector3d normal = AreaNormal(mesh.faces[facet], mesh.vertices);
    const Eigen::Vector3d offset = sigma * normal / std::sqrt(normal.norm());
    all.col(virtual_vertex(facet, 0)) = center + offset;
    all.col(virtual_vertex(facet, 1)) = center - offset;
    add_row(facet, 0, virtual_vertex(facet, 1), areas[facet]);
  }
  for (const Edge& edge : FindEdges(mesh.faces)) {
    if (edge.facets.size() != 2) continue;
    const int f = edge.facets[0];
    const int g = edge.facets[1];
    const double area = (areas[f] + areas[g]) / 2;
    for (int f_side = 0; f_side < 2; ++f_side) {
      // Even a clean mesh changes its winding somewhere if it has only one side.
      const int g_side = WoundAlike(edge, mesh.faces) ? f_side : 1 - f_side;
      add_row(f, f_side, virtual_vertex(g, g_side), area);
      add_row(g, g_side, virtual_vertex(f, f_side), area);
    }
  }
  return rows.Build(all.cols());
}

}  // namespace lamina
