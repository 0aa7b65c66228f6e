// The meshes on which a surface is solved, whatever mesh its user brought.
#pragma once

#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

// From the coarsest to the finest. `mesh` is clean. A flat rectangle gets grids along its sides,
// which are also the threads of a cloth; any other surface gets even triangles.
std::vector<Mesh> MakeWorkingMeshes(const Mesh& mesh);

}  // namespace lamina
