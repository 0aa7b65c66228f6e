// Isotropic remeshing, after Botsch and Kobbelt, "A remeshing approach to multiresolution
// modeling" (2004).
#pragma once

#include "lamina/core/geometry/mesh.h"

namespace lamina {

// Even, near-equilateral triangles on the same surface, with about `vertex_count` vertices, or more
// where the topology needs them. The outline's corners and long, sharp creases are kept; holes less
// than half a new edge across are filled. The faces do not depend on the input's pose or unit.
//
// `mesh` is clean (see CleanMesh: connected, edge-manifold, wound alike; it may be closed, have
// holes, slits, a non-convex outline, a vertex where two fans touch).
Mesh Remesh(const Mesh& mesh, int vertex_count);

}  // namespace lamina
