#include "lamina/core/remesh/editable_mesh.h"

#include <algorithm>

#include "lamina/core/remesh/surface_walker.h"

namespace lamina {

EditableMesh::EditableMesh(const std::vector<Face>& faces, int vertex_count)
    : facets_around_(vertex_count), vertex_count_(vertex_count) {
  faces_.reserve(faces.size());
  slots_.reserve(faces.size());
  for (const Face& face : faces) AddFace(face);
}

EditableMesh::Wings EditableMesh::FindWings(int from, int to) const {
  Wings edge{from, to};
  const int pivot = facets_around_[from].size() < facets_around_[to].size() ? from : to;
  for (const int facet : facets_around_[pivot]) {
    const Face& face = faces_[facet];
    if (!HasVertex(face, from + to - pivot)) continue;
    edge.facets[edge.count] = facet;
    edge.tips[edge.count] = face[0] + face[1] + face[2] - from - to;
    if (++edge.count == 2) break;
  }
  return edge;
}

bool EditableMesh::CanCollapse(const Wings& edge) const {
  for (const int facet : facets_around_[edge.from]) {
    if (facet == edge.facets[0] || facet == edge.facets[1]) continue;
    int tips = 0;
    for (const int vertex : faces_[facet]) {
      if (vertex == edge.tips[0] || vertex == edge.tips[1]) {
        ++tips;
      } else if (vertex != edge.from && FindWings(vertex, edge.to).count > 0) {
        return false;
      }
    }
    if (tips < 2) continue;
    // A tetrahedron would become two faces back to back.
    const Wings far = FindWings(edge.tips[0], edge.tips[1]);
    if (far.tips[0] == edge.to || far.tips[1] == edge.to) return false;
  }
  return facets_around_[edge.from].size() > 1 || FindWings(edge.to, edge.tips[0]).count == 2;
}

bool EditableMesh::CanFlip(const Wings& edge) const {
  // Looking for an edge between two hubs, for each of their spokes, would take quadratic time.
  return edge.count == 2 &&
         std::min(FacetsAround(edge.tips[0]).size(), FacetsAround(edge.tips[1]).size()) <
             kHubFacets &&
         FindWings(edge.tips[0], edge.tips[1]).count == 0;
}

void EditableMesh::Collapse(const Wings& edge) {
  for (int wing = 0; wing < edge.count; ++wing) {
    for (int corner = 0; corner < 3; ++corner) Detach(edge.facets[wing], corner);
  }
  while (!facets_around_[edge.from].empty()) {
    Replace(facets_around_[edge.from].back(), edge.from, edge.to);
  }
  --vertex_count_;
}

void EditableMesh::Flip(const Wings& edge) {
  Replace(edge.facets[0], edge.to, edge.tips[1]);
  Replace(edge.facets[1], edge.from, edge.tips[0]);
}

int EditableMesh::Split(const Wings& edge) {
  const int middle = facets_around_.size();
  facets_around_.emplace_back();
  for (int wing = 0; wing < edge.count; ++wing) {
    Face half = faces_[edge.facets[wing]];
    half[CornerOf(half, edge.from)] = middle;
    AddFace(half);
    Replace(edge.facets[wing], edge.to, middle);
  }
  ++vertex_count_;
  return middle;
}

void EditableMesh::AddFace(const Face& face) {
  const int facet = faces_.size();
  faces_.emplace_back();
  slots_.emplace_back();
  for (int corner = 0; corner < 3; ++corner) Attach(facet, corner, face[corner]);
}

void EditableMesh::Attach(int facet, int corner, int vertex) {
  faces_[facet][corner] = vertex;
  slots_[facet][corner] = facets_around_[vertex].size();
  facets_around_[vertex].push_back(facet);
}

void EditableMesh::Detach(int facet, int corner) {
  const int vertex = faces_[facet][corner];
  const int slot = slots_[facet][corner];
  auto& around = facets_around_[vertex];
  const int last = around.back();
  around[slot] = last;
  slots_[last][CornerOf(faces_[last], vertex)] = slot;
  around.pop_back();
  faces_[facet][corner] = -1;
}

void EditableMesh::Replace(int facet, int old_vertex, int new_vertex) {
  const int corner = CornerOf(faces_[facet], old_vertex);
  Detach(facet, corner);
  Attach(facet, corner, new_vertex);
}

}  // namespace lamina
