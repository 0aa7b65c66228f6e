#include "lamina/core/remesh/first_contact.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace lamina {
namespace {

// Of a few vertices, takes the one that is most clearly nearer to one layer than to any other.
Contact ClearestContact(const SurfaceWalker& coarse, const SurfaceWalker& fine) {
  constexpr int kTried = 8;
  constexpr double kClearEnough = 0.9;
  const Mesh& mesh = coarse.mesh();
  std::vector<Eigen::Vector3d> normals;
  normals.reserve(fine.mesh().faces.size());
  for (const Face& face : fine.mesh().faces) {
    normals.push_back(AreaNormal(face, fine.mesh().vertices).normalized());
  }
  Contact contact;
  double clearest = -1;
  std::vector<double> distances(normals.size());
  for (int trial = 0; trial < kTried && clearest < kClearEnough; ++trial) {
    const int vertex = mesh.vertices.cols() * (2 * trial + 1) / (2 * kTried);
    const SurfacePoint inside{.facet = coarse.FacetsAround(vertex)[0]};
    // Barely inside a face, so as to be on one side of a slit.
    const Eigen::Vector3d position =
        0.99 * mesh.vertices.col(vertex) + 0.01 * PositionOf(inside, mesh.faces, mesh.vertices);
    for (int facet = 0; facet < std::ssize(distances); ++facet) {
      distances[facet] = fine.NearestOn(facet, position).squared_distance;
    }
    const int nearest = std::ranges::min_element(distances) - distances.begin();
    double rival = INFINITY;
    for (int facet = 0; facet < std::ssize(distances); ++facet) {
      if (normals[facet].dot(normals[nearest]) < 0) rival = std::min(rival, distances[facet]);
    }
    const double facing =
        AreaNormal(mesh.faces[inside.facet], mesh.vertices).normalized().dot(normals[nearest]);
    const double margin = rival > 0 ? 1 - std::sqrt(distances[nearest] / rival) : 0;
    if (margin * std::abs(facing) <= clearest) continue;
    clearest = margin * std::abs(facing);
    contact = {vertex, nearest, 0, facing < 0 ? -1.0 : 1.0};
  }
  return contact;
}

}  // namespace

Contact FindFirstContact(const SurfaceWalker& source, const SurfaceWalker& target) {
  // The coarser mesh's vertices lie on the finer one, while its facets may cut through any layer.
  if (source.mesh().faces.size() <= target.mesh().faces.size()) {
    return ClearestContact(source, target);
  }
  const auto [target_vertex, source_facet, unused, winding] = ClearestContact(target, source);
  const auto distance_of = [&, position = target.mesh().vertices.col(target_vertex)](int vertex) {
    return (source.mesh().vertices.col(vertex) - position).norm();
  };
  const int vertex = std::ranges::min(source.mesh().faces[source_facet], {}, distance_of);
  return {vertex, target.FacetsAround(target_vertex)[0], distance_of(vertex), winding};
}

}  // namespace lamina
