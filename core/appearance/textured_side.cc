#include "lamina/core/appearance/textured_side.h"

#include "lamina/core/geometry/buckets.h"

namespace lamina {

std::vector<int> FindTexturedSides(const Mesh& mesh, const std::vector<int>& readable_sides) {
  const int count = static_cast<int>(mesh.faces.size());
  const std::vector<Edge> edges = FindEdges(mesh.faces);
  const Buckets inner_edges = GroupInnerEdges(edges, count);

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
      closed = closed && inner_edges[facet].size() == 3;
      volume += sides[facet] * normal.dot(mesh.vertices.col(mesh.faces[facet][0]));
      readable_area += sides[facet] * readable_sides[facet] * normal.norm();
      for (const int index : inner_edges[facet]) {
        const Edge& edge = edges[index];
        const int neighbour = edge.facets[0] + edge.facets[1] - facet;
        if (sides[neighbour] != 0) continue;
        sides[neighbour] = WoundAlike(edge, mesh.faces) ? sides[facet] : -sides[facet];
        part.push_back(neighbour);
      }
    }
    if ((closed ? volume : readable_area) >= 0) continue;
    for (const int facet : part) sides[facet] = -sides[facet];
  }
  return sides;
}

}  // namespace lamina
