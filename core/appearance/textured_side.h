// Which side of a mesh carries its texture. Internal to core/appearance.
#pragma once

#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

// For each face, +1 if the texture is on the side that its AreaNormal points to, otherwise -1.
// `readable_sides` has, likewise, the side from which a face's texture is not mirrored, or 0.
//
// The faces may be wound in any way, also against one another. Each connected part gets one side:
// the outside if it is closed, or else the one that is readable over the larger area.
std::vector<int> FindTexturedSides(const Mesh& mesh, const std::vector<int>& readable_sides);

}  // namespace lamina
