#include "lamina/client/cli/mesh/draft.h"

#include <algorithm>
#include <numeric>

namespace lamina::cli {

void Draft::Keep(const std::vector<int>& faces) {
  const auto select = [&](auto& values) {
    for (size_t i = 0; i < faces.size(); ++i) values[i] = values[faces[i]];
    values.resize(faces.size());
  };
  select(mesh.faces);
  select(uvs);
  select(input_faces);
  edges = FindEdges(mesh.faces);
}

std::vector<int> Pieces::Faces(int piece) const {
  std::vector<int> faces;
  for (int face = 0; face < std::ssize(of_face); ++face) {
    if (of_face[face] == piece) faces.push_back(face);
  }
  return faces;
}

Pieces FindPieces(const Draft& draft, const std::function<bool(const Edge&)>& cuts) {
  const int count = static_cast<int>(draft.mesh.faces.size());
  std::vector<int> parent(count);
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](int face) {
    while (parent[face] != face) face = parent[face] = parent[parent[face]];
    return face;
  };
  for (const Edge& edge : draft.edges) {
    if (edge.facets.size() != 2 || (cuts && cuts(edge))) continue;
    const int a = root(edge.facets[0]);
    const int b = root(edge.facets[1]);
    parent[std::max(a, b)] = std::min(a, b);
  }
  std::vector<double> areas(count);
  std::vector<int> roots;
  for (int face = 0; face < count; ++face) {
    areas[root(face)] += draft.Area(face);
    if (root(face) == face) roots.push_back(face);
  }
  std::stable_sort(roots.begin(), roots.end(), [&](int a, int b) { return areas[a] > areas[b]; });
  const double total = std::accumulate(areas.begin(), areas.end(), 0.0);
  Pieces pieces{std::vector<int>(count), {}};
  for (const int first : roots) {
    pieces.of_face[first] = static_cast<int>(pieces.shares.size());
    pieces.shares.push_back(areas[first] / total);
  }
  for (int face = 0; face < count; ++face) pieces.of_face[face] = pieces.of_face[root(face)];
  return pieces;
}

}  // namespace lamina::cli
