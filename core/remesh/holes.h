// The loops of a mesh's border, and the filling of those too small to keep.
#pragma once

#include <array>
#include <vector>

#include "lamina/core/geometry/mesh.h"
#include "lamina/core/remesh/surface_walker.h"

namespace lamina {

// Each runs as its face does.
std::vector<std::array<int, 2>> FindBorderEdges(const SurfaceWalker& surface);

// Closes each border loop that is less than `diameter` across with a fan around a new vertex.
// Returns the length of the other loops, without the detail that is finer than `diameter`.
double FillSmallHoles(double diameter, Mesh& mesh);

}  // namespace lamina
