// Numbers a mesh's vertices so that a matrix which couples only near ones has a narrow band.
#pragma once

#include <array>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

struct BandOrder {
  std::vector<int> vertices;
  int bandwidth;  // No coupled pair is further apart in the order.
};

// The best of the mesh's own order, of sweeping a plane over it in many directions, and of
// spreading over it from one end, which suits a mesh that winds.
BandOrder NarrowestOrder(const Mesh& mesh, const std::vector<std::array<int, 2>>& coupled);

}  // namespace lamina
