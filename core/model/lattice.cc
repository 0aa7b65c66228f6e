#include "lamina/core/model/lattice.h"

#include <algorithm>
#include <complex>
#include <set>

#include "lamina/core/model/sampling.h"

namespace lamina {
namespace {

float RestDistance(const Mesh& mesh, int a, int b) {
  return (mesh.vertices.col(a) - mesh.vertices.col(b)).norm();
}

// Cloth is cut along its threads, so they are taken to run with most of the border, or else with
// the principal axes. Four times an angle is the same for all of a rectangle's sides.
void MarkBias(const Mesh& mesh, Lattice& lattice) {
  const Eigen::Matrix3d axes = FindPrincipalAxes(mesh.vertices).directions;
  const auto fourfold = [&](int a, int b) {
    const Eigen::Vector3d span = mesh.vertices.col(b) - mesh.vertices.col(a);
    return std::polar(span.norm(), 4 * std::atan2(span.dot(axes.col(1)), span.dot(axes.col(2))));
  };
  std::complex<double> grain = 0.1;
  for (const Edge& edge : FindEdges(mesh.faces)) {
    if (edge.facets.size() == 1) grain += fourfold(edge.vertices[0], edge.vertices[1]);
  }
  for (Link& link : lattice.links) {
    link.on_bias =
        std::real(fourfold(lattice.vertices[link.from], lattice.vertices[link.to]) / grain) < 0;
  }
}

}  // namespace

Eigen::ArrayXf TurnsAlongLinks(const Lattice& lattice, const Positions& nodes) {
  const Positions normals = SmoothNormals(lattice.faces, nodes);
  Eigen::ArrayXf turns(std::ssize(lattice.links));
  for (int i = 0; i < turns.size(); ++i) {
    const Link& link = lattice.links[i];
    turns[i] = (normals.col(link.to) - normals.col(link.from))
                   .dot(nodes.col(link.to) - nodes.col(link.from)) /
               link.length;
  }
  return turns;
}

Lattice WholeLattice(const Mesh& mesh, const std::vector<Edge>& edges, std::vector<int> order) {
  Lattice lattice{.vertices = std::move(order), .links = {}, .faces = {}, .face_links = {}};
  std::vector<int> node_of(lattice.vertices.size());
  for (int node = 0; node < std::ssize(node_of); ++node) node_of[lattice.vertices[node]] = node;
  for (const auto& [a, b, c] : mesh.faces) {
    lattice.faces.push_back({node_of[a], node_of[b], node_of[c]});
  }
  lattice.face_links.resize(mesh.faces.size());
  const double total_area = SurfaceArea(mesh);
  for (const Edge& edge : edges) {
    const auto [a, b] = edge.vertices;
    double area = 0;
    for (const int facet : edge.facets) {
      const Face& face = mesh.faces[facet];
      area += AreaNormal(face, mesh.vertices).norm() / 6;
      lattice.face_links[facet][(CornerOpposite(edge, face) + 1) % 3] = lattice.links.size();
    }
    // A link's stiffness is weight / length², which a very short edge must not blow up.
    const float length = RestDistance(mesh, a, b);
    const double weight = std::min(area, 4.0 * length * length) / total_area;
    lattice.links.push_back({node_of[a], node_of[b], length, static_cast<float>(weight)});
  }
  const Eigen::ArrayXf turns =
      TurnsAlongLinks(lattice, mesh.vertices(Eigen::all, lattice.vertices).cast<float>());
  for (int i = 0; i < turns.size(); ++i) lattice.links[i].rest_turn = turns[i];
  MarkBias(mesh, lattice);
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
  Lattice lattice{.vertices = sample.vertices, .links = {}, .faces = {}, .face_links = {}};
  for (const auto& [a, b] : neighbors) {
    lattice.links.push_back({a, b, RestDistance(mesh, sample.vertices[a], sample.vertices[b]),
                             1.0F / neighbors.size()});
  }
  MarkBias(mesh, lattice);
  return lattice;
}

}  // namespace lamina
