#include "lamina/client/cli/mesh/charts.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "lamina/core/geometry/buckets.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/geometry/weld.h"

namespace lamina::cli {
namespace {

class ChartGrower {
 public:
  ChartGrower(const std::vector<Face>& faces, const Points& vertices)
      : edges_(FindEdges(faces)),
        inner_edges_(GroupInnerEdges(edges_, faces.size())),
        normals_(3, faces.size()),
        taken_(faces.size()) {
    // Smoothed, so that a scan's noise does not break it into crumbs; but not across a crease.
    const Points smooth = VertexNormals(faces, vertices);
    for (int face = 0; face < std::ssize(faces); ++face) {
      const Eigen::Vector3d own = AreaNormal(faces[face], vertices).normalized();
      const Eigen::Vector3d around = PositionOf({.facet = face}, faces, smooth).normalized();
      normals_.col(face) = own.dot(around) > 0.8 ? around : own;
    }
  }

  bool taken(int face) const { return taken_[face]; }

  // Takes a chart near `seed`, though perhaps without it, and sets the direction that it faces.
  std::vector<int> Take(int seed, Eigen::Vector3d& direction) {
    constexpr int kRecentrings = 2;
    for (int round = 0;; ++round) {
      direction = normals_.col(seed);
      std::vector<int> faces = Grow(seed, direction);
      if (round == kRecentrings) return faces;
      Eigen::Vector3d sum = Eigen::Vector3d::Zero();
      for (const int face : faces) {
        sum += normals_.col(face);
        taken_[face] = false;
      }
      seed = std::ranges::max(faces, {}, [&](int face) { return sum.dot(normals_.col(face)); });
    }
  }

 private:
  std::vector<int> Grow(int seed, const Eigen::Vector3d& direction) {
    constexpr double kLeastCosine = 0.6;
    std::vector<int> faces = {seed};
    taken_[seed] = true;
    for (size_t next = 0; next < faces.size(); ++next) {
      for (const int edge : inner_edges_[faces[next]]) {
        const int other = edges_[edge].facets[0] + edges_[edge].facets[1] - faces[next];
        if (taken_[other] || direction.dot(normals_.col(other)) < kLeastCosine) continue;
        taken_[other] = true;
        faces.push_back(other);
      }
    }
    return faces;
  }

  std::vector<Edge> edges_;
  Buckets inner_edges_;
  Points normals_;
  std::vector<bool> taken_;
};

}  // namespace

absl::StatusOr<Charts> FindCharts(const Mesh& mesh) {
  LAMINA_ASSIGN_OR_RETURN(const DistinctFaces distinct, FindDistinctFaces(mesh));
  Charts charts{0, std::vector<int>(mesh.faces.size(), -1),
                Eigen::Matrix2Xd::Zero(2, 3 * mesh.faces.size())};
  ChartGrower grower(distinct.faces, mesh.vertices);
  for (int seed = 0; seed < std::ssize(distinct.faces); ++seed) {
    while (!grower.taken(seed)) {
      Eigen::Vector3d front;
      const std::vector<int> faces = grower.Take(seed, front);
      const Eigen::Vector3d right = front.unitOrthogonal();
      const Eigen::Vector3d down = right.cross(front);
      const Eigen::Vector3d origin = mesh.vertices.col(distinct.faces[faces[0]][0]);
      for (const int face : faces) {
        const int input = distinct.input_from_facet[face];
        charts.of_face[input] = charts.count;
        for (int k = 0; k < 3; ++k) {
          const Eigen::Vector3d offset = mesh.vertices.col(distinct.faces[face][k]) - origin;
          charts.corners.col(3 * input + k) << right.dot(offset), down.dot(offset);
        }
      }
      ++charts.count;
    }
  }
  return charts;
}

}  // namespace lamina::cli
