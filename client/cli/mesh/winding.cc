#include "lamina/client/cli/mesh/winding.h"

#include <utility>

namespace lamina::cli {

std::vector<int> WindingSigns(const std::vector<Face>& faces) {
  std::vector<std::vector<std::pair<int, int>>> neighbours(faces.size());
  for (const Edge& edge : FindEdges(faces)) {
    if (edge.facets.size() != 2) continue;
    const int relation = WoundAlike(edge, faces) ? 1 : -1;
    neighbours[edge.facets[0]].emplace_back(edge.facets[1], relation);
    neighbours[edge.facets[1]].emplace_back(edge.facets[0], relation);
  }
  std::vector<int> signs(faces.size(), 0);
  for (int seed = 0; seed < std::ssize(faces); ++seed) {
    if (signs[seed] != 0) continue;
    signs[seed] = 1;
    std::vector<int> piece = {seed};
    int balance = 0;
    for (size_t next = 0; next < piece.size(); ++next) {
      const int face = piece[next];
      balance += signs[face];
      for (const auto& [other, relation] : neighbours[face]) {
        if (signs[other] != 0) continue;
        signs[other] = relation * signs[face];
        piece.push_back(other);
      }
    }
    if (balance >= 0) continue;
    for (const int face : piece) signs[face] = -signs[face];
  }
  return signs;
}

}  // namespace lamina::cli
