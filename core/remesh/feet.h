// Carries the vertices of one mesh on another mesh of the same surface.
#pragma once

#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

// A point near a mesh: position = PositionOf(point) + height * the facet's unit normal. Just past a
// border the barycentric coordinates extrapolate, so that this holds there too.
struct Foot {
  SurfacePoint point;
  double height = 0;
};

// For each vertex of `source`, its foot on `target`, a mesh of the same surface that may be much
// coarser or finer and may be wound the other way. Both are clean. Layers that lie close together
// in space (a folded sheet, two sides of a slit) are not confused, since the search spreads over
// the source's edges and walks over the target's facets.
std::vector<Foot> FindFeet(const Mesh& source, const Mesh& target);

}  // namespace lamina
