#include "lamina/core/appearance/textured_side.h"

#include <utility>

namespace lamina {
namespace {

bool RunsUpwards(const Face& face, const Edge& edge) {
  for (int k = 0; k < 3; ++k) {
    if (face[k] == edge.vertices[0] && face[(k + 1) % 3] == edge.vertices[1]) return true;
  }
  return false;
}

}  // namespace

std::vector<int> FindTexturedSides(const Mesh& mesh, const std::vector<int>& readable_sides) {
  const int count = static_cast<int>(mesh.faces.size());
  // Each neighbour comes with +1 if it is wound the same way, and -1 if not.
  std::vector<std::vector<std::pair<int, int>>> neighbours(count);
  for (const Edge& edge : FindEdges(mesh.faces)) {
    if (edge.facets.size() != 2) continue;
    const int a = edge.facets[0];
    const int b = edge.facets[1];
    const int sign = RunsUpwards(mesh.faces[a], edge) != RunsUpwards(mesh.faces[b], edge) ? 1 : -1;
    neighbours[a].emplace_back(b, sign);
    neighbours[b].emplace_back(a, sign);
  }

  std::vector<int> sides(count, 0);
  for (int seed = 0; seed < count; ++seed) {
    if (sides[seed] != 0) continue;
    sides[seed] = 1;
    std::vector<int> part = {seed};
    bool closed = true;
    double volume = 0;
    double readable_area = 0;
    for (size_t next = 0; next < part.size(); ++next) {
      const int facet = part[next];
      const Eigen::Vector3d normal = AreaNormal(mesh.faces[facet], mesh.vertices);
      closed = closed && neighbours[facet].size() == 3;
      volume += sides[facet] * normal.dot(mesh.vertices.col(mesh.faces[facet][0]));
      readable_area += sides[facet] * readable_sides[facet] * normal.norm();
      for (const auto& [neighbour, sign] : neighbours[facet]) {
        if (sides[neighbour] != 0) continue;
        sides[neighbour] = sign * sides[facet];
        part.push_back(neighbour);
      }
    }
    if ((closed ? volume : readable_area) >= 0) continue;
    for (const int facet : part) sides[facet] = -sides[facet];
  }
  return sides;
}

}  // namespace lamina
