#include "lamina/core/model/lattice.h"

#include <algorithm>
#include <set>

#include "lamina/core/model/sampling.h"

namespace lamina {
namespace {

float RestDistance(const Mesh& mesh, int a, int b) {
  return (mesh.vertices.col(a) - mesh.vertices.col(b)).norm();
}

}  // namespace

Lattice WholeLattice(const Mesh& mesh, const std::vector<Edge>& edges, std::vector<int> order) {
  Lattice lattice{.vertices = std::move(order), .links = {}, .facets = {}};
  std::vector<int> node_of(lattice.vertices.size());
  for (int node = 0; node < std::ssize(node_of); ++node) node_of[lattice.vertices[node]] = node;
  for (const auto& [a, b, c] : mesh.faces) {
    lattice.facets.push_back({.nodes = {node_of[a], node_of[b], node_of[c]}, .links = {}});
  }
  const double total_area = SurfaceArea(mesh);
  for (const Edge& edge : edges) {
    const auto [a, b] = edge.vertices;
    double area = 0;
    for (const int facet : edge.facets) {
      const Face& face = mesh.faces[facet];
      area += AreaNormal(face, mesh.vertices).norm() / 6;
      const int opposite =
          std::ranges::find(face, face[0] + face[1] + face[2] - a - b) - face.begin();
      lattice.facets[facet].links[(opposite + 1) % 3] = lattice.links.size();
    }
    // A link's stiffness is weight / length², which a very short edge must not blow up.
    const float length = RestDistance(mesh, a, b);
    const double weight = std::min(area, 4.0 * length * length) / total_area;
    lattice.links.push_back({node_of[a], node_of[b], length, static_cast<float>(weight)});
  }
  return lattice;
}

Lattice SampledLattice(const Mesh& mesh, const std::vector<Edge>& edges, int node_count) {
  const VertexSample sample = SpreadEvenly(mesh.vertices, edges, node_count);
  std::set<std::pair<int, int>> neighbors;
  for (const Edge& edge : edges) {
    const int a = sample.nearest[edge.vertices[0]];
    const int b = sample.nearest[edge.vertices[1]];
    if (a != b) neighbors.insert(std::minmax(a, b));
  }
  Lattice lattice{.vertices = sample.vertices, .links = {}, .facets = {}};
  for (const auto& [a, b] : neighbors) {
    lattice.links.push_back({a, b, RestDistance(mesh, sample.vertices[a], sample.vertices[b]),
                             1.0F / neighbors.size()});
  }
  return lattice;
}

}  // namespace lamina
