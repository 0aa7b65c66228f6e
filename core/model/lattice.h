// The distances that a surface keeps while it bends.
#pragma once

#include <array>
#include <vector>

#include "lamina/core/model/carrier.h"

namespace lamina {

struct Link {
  int from;  // Indices of nodes.
  int to;
  float length;  // At rest.
  // The share of the surface that the link stands for, or less if it is loosely kept.
  float weight;
  float rest_turn = 0;   // See TurnsAlongLinks.
  bool on_bias = false;  // Whether it runs across the threads of a cloth, which then shears.
};

// Either the whole mesh, with its vertices as nodes and its edges as links, or an even sample of
// its vertices linked to their neighbours, which keeps a frame's cost from growing with the mesh.
struct Lattice {
  std::vector<int> vertices;  // Of each node.
  std::vector<Link> links;

  // For the whole mesh only: each facet's nodes, and its links from corner k to corner k + 1.
  std::vector<Face> faces;
  std::vector<std::array<int, 3>> face_links;

  bool is_whole_mesh() const { return !faces.empty(); }
};

// The angle by which the surface turns along each link of a whole mesh.
Eigen::ArrayXf TurnsAlongLinks(const Lattice& lattice, const Positions& nodes);

// `order` lists every vertex once.
Lattice WholeLattice(const Mesh& mesh, const std::vector<Edge>& edges, std::vector<int> order);

Lattice SampledLattice(const Mesh& mesh, const std::vector<Edge>& edges, int node_count);

}  // namespace lamina
