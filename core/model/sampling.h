// Chooses vertices of a clean mesh.
#pragma once

#include <cstdint>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

struct VertexSample {
  // Each is as far as can be from those before it, so any prefix is spread evenly too.
  std::vector<int> vertices;
  // For each vertex of the mesh, the index in `vertices` of the nearest.
  std::vector<int> nearest;
};

// Farthest-point sampling, with distances along the edges. At most all vertices are chosen.
VertexSample SpreadEvenly(const Points& vertices, const std::vector<Edge>& edges, int count);

std::vector<int> DrawVertices(int vertex_count, int count, uint64_t seed);

}  // namespace lamina
