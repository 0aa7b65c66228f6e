#include "lamina/core/geometry/mesh.h"

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <algorithm>

#include "lamina/core/geometry/buckets.h"
#include "lamina/core/geometry/status.h"

namespace lamina {

absl::Status ValidateMesh(const Mesh& mesh) {
  if (mesh.faces.empty()) return InvalidArgument("the mesh has no faces");
  for (int vertex = 0; vertex < mesh.vertices.cols(); ++vertex) {
    if (!mesh.vertices.col(vertex).allFinite()) {
      return InvalidArgument("vertex ", vertex, " has a coordinate that is not finite");
    }
  }
  for (size_t facet = 0; facet < mesh.faces.size(); ++facet) {
    for (const int vertex : mesh.faces[facet]) {
      if (vertex < 0 || vertex >= mesh.vertices.cols()) {
        return InvalidArgument("face ", facet, " names vertex ", vertex, ", but the mesh has ",
                               mesh.vertices.cols(), " vertices, counted from 0");
      }
    }
  }
  return absl::OkStatus();
}

std::vector<Edge> FindEdges(const std::vector<Face>& faces) {
  int vertex_count = 0;
  for (const Face& face : faces) vertex_count = std::max(vertex_count, std::ranges::max(face) + 1);
  // Side 3f + k runs from corner k of face f to the next.
  const auto ends_of = [&](int side) -> std::pair<int, int> {
    return std::minmax(faces[side / 3][side % 3], faces[side / 3][(side + 1) % 3]);
  };
  const Buckets sides_from(vertex_count, [&](const auto& add) {
    for (int side = 0; side < 3 * std::ssize(faces); ++side) add(ends_of(side).first, side);
  });
  std::vector<Edge> edges;
  edges.reserve(faces.size() + vertex_count);  // By Euler's formula, enough for a disc or a sphere.
  std::vector<std::pair<int, int>> spokes;
  for (int low = 0; low < vertex_count; ++low) {
    spokes.clear();
    for (const int side : sides_from[low]) spokes.emplace_back(ends_of(side).second, side / 3);
    std::sort(spokes.begin(), spokes.end());
    for (const auto& [high, facet] : spokes) {
      const std::array<int, 2> ends = {low, high};
      if (edges.empty() || edges.back().vertices != ends) edges.push_back({ends, {}});
      edges.back().facets.push_back(facet);
    }
  }
  return edges;
}

bool WoundAlike(const Edge& edge, const std::vector<Face>& faces) {
  const auto runs_upward = [&](const Face& face) {
    const int corner = std::ranges::find(face, edge.vertices[0]) - face.begin();
    return face[(corner + 1) % 3] == edge.vertices[1];
  };
  return runs_upward(faces[edge.facets[0]]) != runs_upward(faces[edge.facets[1]]);
}

Eigen::Vector3d AreaNormal(const Face& face, const Points& vertices) {
  return (vertices.col(face[1]) - vertices.col(face[0]))
      .cross(vertices.col(face[2]) - vertices.col(face[0]));
}

double SurfaceArea(const Mesh& mesh) {
  double area = 0;
  for (const Face& face : mesh.faces) area += AreaNormal(face, mesh.vertices).norm() / 2;
  return area;
}

Eigen::VectorXd AreaShares(const Mesh& mesh) {
  Eigen::VectorXd shares = Eigen::VectorXd::Zero(mesh.vertices.cols());
  for (const Face& face : mesh.faces) {
    for (const int vertex : face) shares[vertex] += AreaNormal(face, mesh.vertices).norm();
  }
  return shares / shares.sum();
}

PrincipalAxes FindPrincipalAxes(const Points& points) {
  const Eigen::Vector3d center = points.rowwise().mean();
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  for (const auto& point : points.colwise()) {
    covariance += (point - center) * (point - center).transpose();
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver(covariance / points.cols());
  return {center, solver.eigenvectors(), solver.eigenvalues().cwiseMax(0).cwiseSqrt()};
}

Points VertexNormals(const std::vector<Face>& faces, const Points& vertices) {
  Points normals = Points::Zero(3, vertices.cols());
  for (const Face& face : faces) {
    const Eigen::Vector3d normal = AreaNormal(face, vertices);
    for (const int vertex : face) normals.col(vertex) += normal;
  }
  for (auto normal : normals.colwise()) normal.normalize();
  return normals;
}

}  // namespace lamina
