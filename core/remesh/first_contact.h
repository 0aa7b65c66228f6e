// A place where two meshes of one surface certainly lie on the same layer.
#pragma once

#include "lamina/core/remesh/surface_walker.h"

namespace lamina {

struct Contact {
  int source_vertex = 0;
  int target_facet = 0;  // Under that vertex, or within `distance` of it.
  double distance = 0;
  double winding = 1;  // -1 if the meshes are wound against each other there.
};

Contact FindFirstContact(const SurfaceWalker& source, const SurfaceWalker& target);

}  // namespace lamina
