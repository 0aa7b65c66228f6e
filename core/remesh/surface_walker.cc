#include "lamina/core/remesh/surface_walker.h"

#include <Eigen/Geometry>
#include <algorithm>

namespace lamina {

SurfaceWalker::SurfaceWalker(const Mesh& mesh)
    : mesh_(mesh),
      facets_around_(GroupByVertex(mesh.faces, mesh.vertices.cols())),
      across_(mesh.faces.size(), {-1, -1, -1}) {
  for (int facet = 0; facet < std::ssize(mesh.faces); ++facet) {
    for (int side = 0; side < 3; ++side) {
      if (across_[facet][side] >= 0) continue;
      const int from = mesh.faces[facet][side];
      const int to = mesh.faces[facet][(side + 1) % 3];
      // Searching the smaller fan keeps this linear around a hub.
      const int pivot = FacetsAround(from).size() < FacetsAround(to).size() ? from : to;
      for (const int other : FacetsAround(pivot)) {
        const Face& face = mesh.faces[other];
        if (other == facet || !HasVertex(face, from + to - pivot)) continue;
        const bool alike = face[(CornerOf(face, to) + 1) % 3] == from;
        one_sided_ |= !alike;
        across_[facet][side] = other;
        across_[other][CornerOf(face, alike ? to : from)] = facet;
        break;
      }
    }
  }
}

SurfaceWalker::Landing SurfaceWalker::NearestOn(int facet, const Eigen::Vector3d& goal) const {
  const Face& face = mesh_.faces[facet];
  const std::array<Eigen::Vector3d, 3> corners = {
      mesh_.vertices.col(face[0]), mesh_.vertices.col(face[1]), mesh_.vertices.col(face[2])};
  const Eigen::Vector3d normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
  Landing nearest{.facet = facet};
  for (int side = 0; side < 3; ++side) {
    const int next = (side + 1) % 3;
    const Eigen::Vector3d along = corners[next] - corners[side];
    const Eigen::Vector3d offset = goal - corners[side];
    if (along.cross(offset).dot(normal) > 0) continue;
    const double reach = along.dot(offset);
    const double share = reach > 0 ? std::min(1.0, reach / along.squaredNorm()) : 0;
    const double squared_distance = (offset - share * along).squaredNorm();
    if (squared_distance >= nearest.squared_distance) continue;
    const int vertex = share == 0 ? face[side] : share == 1 ? face[next] : -1;
    nearest = {facet, corners[side] + share * along, squared_distance, side, vertex};
  }
  if (nearest.side >= 0) return nearest;
  const Eigen::Vector3d rise = normal * (normal.dot(goal - corners[0]) / normal.squaredNorm());
  return {facet, goal - rise, rise.squaredNorm()};
}

SurfaceWalker::Landing SurfaceWalker::Walk(int facet, const Eigen::Vector3d& goal) const {
  Landing nearest = NearestOn(facet, goal);
  const auto consider = [&](int other) {
    const Landing landing = NearestOn(other, goal);
    if (landing.squared_distance < nearest.squared_distance) nearest = landing;
  };
  // The distance falls with every step, so no facet is visited twice.
  for (int left = -1; nearest.side >= 0 && nearest.facet != left;) {
    left = nearest.facet;
    if (nearest.vertex >= 0) {
      for (const int other : FacetsAround(nearest.vertex)) {
        if (other != left) consider(other);
      }
    } else if (const int other = Across(left, nearest.side); other >= 0) {
      consider(other);
    }
  }
  return nearest;
}

}  // namespace lamina
