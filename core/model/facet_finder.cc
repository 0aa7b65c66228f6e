#include "lamina/core/model/facet_finder.h"

#include <algorithm>
#include <cmath>

namespace lamina {

FacetFinder::FacetFinder(const Mesh& mesh) {
  for (const Face& face : mesh.faces) {
    const Eigen::Vector3d normal = AreaNormal(face, mesh.vertices);
    Eigen::Matrix4d corners;
    corners << mesh.vertices(Eigen::all, face), normal.normalized(), 1, 1, 1, 0;
    facets_.push_back({corners.inverse().cast<float>(),
                       {-1, -1, -1},
                       static_cast<float>(std::sqrt(normal.norm()))});
  }
  for (const Edge& edge : FindEdges(mesh.faces)) {
    for (int side = 0; side < 2 && edge.facets.size() == 2; ++side) {
      const int facet = edge.facets[side];
      facets_[facet].neighbors[CornerOpposite(edge, mesh.faces[facet])] = edge.facets[1 - side];
    }
  }
}

inline MeshPoint FacetFinder::PointOn(int facet, const Eigen::Vector3f& position) const {
  const Eigen::Vector4f local =
      facets_[facet].coordinates * Eigen::Vector4f(position.x(), position.y(), position.z(), 1);
  constexpr float kRounding = 1e-6F;  // A flat surface then needs no normals.
  return {facet,
          {1 - local[1] - local[2], local[1], local[2]},
          std::abs(local[3]) < kRounding ? 0 : local[3]};
}

inline float FacetFinder::SquaredDistance(const MeshPoint& point) const {
  const float outside = point.barycentric.cwiseMin(0).sum() * facets_[point.facet].size;
  return outside * outside + point.height * point.height;
}

MeshPoint FacetFinder::Find(const Eigen::Vector3f& position, int near_facet) const {
  constexpr int kMostSteps = 200;
  constexpr float kFarOutside = -1;  // A barycentric coordinate: one more facet's width.
  MeshPoint point = PointOn(near_facet, position);
  for (int step = 0, before = -1; step < kMostSteps; ++step) {
    int next = -1;
    float lowest = -1e-4F;
    for (int corner = 0; corner < 3; ++corner) {
      const int neighbor = facets_[point.facet].neighbors[corner];
      // Over a ridge, a point can be outside the facets on both sides.
      if (point.barycentric[corner] < lowest && neighbor >= 0 && neighbor != before) {
        lowest = point.barycentric[corner];
        next = neighbor;
      }
    }
    if (next < 0) break;
    before = point.facet;
    point = PointOn(next, position);
  }
  if (point.barycentric.minCoeff() > kFarOutside) return point;

  // A hole or a bay was in the way.
  for (int facet = 0; facet < std::ssize(facets_); ++facet) {
    const MeshPoint other = PointOn(facet, position);
    if (SquaredDistance(other) < SquaredDistance(point)) point = other;
  }
  return point;
}

}  // namespace lamina
