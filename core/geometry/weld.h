// Finds the vertices that a mesh has more than once. Internal to core/geometry.
#pragma once

#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

// For each vertex, the first vertex within `distance` that is not itself welded to an earlier one.
// No coordinate may exceed 1e18 times `distance`.
std::vector<int> Weld(const Points& vertices, double distance);

}  // namespace lamina
