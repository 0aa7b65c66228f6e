// Faces whose edges can be split, collapsed and flipped. It knows nothing of positions.
//
// Each vertex lists its faces. Unlike half-edges, that also holds a one-sided surface, and a vertex
// where two fans touch. Numbers of removed vertices and faces are not used again.
#pragma once

#include <absl/container/inlined_vector.h>

#include <array>
#include <span>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

class EditableMesh {
 public:
  // A vertex with this many faces is a hub, too costly to go round for each of its edges.
  static constexpr size_t kHubFacets = 64;

  // An edge and the faces on it: none if there is no such edge, one on a border, two inside.
  struct Wings {
    int from;
    int to;
    int count = 0;
    std::array<int, 2> facets = {-1, -1};
    std::array<int, 2> tips = {-1, -1};  // The third vertex of each.
  };

  EditableMesh(const std::vector<Face>& faces, int vertex_count);

  // A removed face has -1 for its vertices.
  const std::vector<Face>& faces() const { return faces_; }
  // Without the removed ones.
  int vertex_count() const { return vertex_count_; }
  // Empty for a removed vertex.
  std::span<const int> FacetsAround(int vertex) const { return facets_around_[vertex]; }

  Wings FindWings(int from, int to) const;

  // Whether Collapse keeps the topology, given that `from` has one fan and is on a border only if
  // the edge is.
  bool CanCollapse(const Wings& edge) const;
  bool CanFlip(const Wings& edge) const;

  // Removes `from`, and gives its faces to `to`.
  void Collapse(const Wings& edge);
  void Flip(const Wings& edge);
  // Returns the new vertex.
  int Split(const Wings& edge);

 private:
  void AddFace(const Face& face);
  void Attach(int facet, int corner, int vertex);
  void Detach(int facet, int corner);
  void Replace(int facet, int old_vertex, int new_vertex);

  std::vector<Face> faces_;
  std::vector<absl::InlinedVector<int, 8>> facets_around_;
  std::vector<std::array<int, 3>> slots_;  // Where each corner's vertex lists the face.
  int vertex_count_;
};

}  // namespace lamina
