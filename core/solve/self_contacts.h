// Where a shape that is folded over comes close to itself.
#pragma once

#include <vector>

#include "lamina/core/model/level.h"

namespace lamina {

// A node near a facet that is far from it on the surface.
struct SelfContact {
  int node;
  Face face;
  Eigen::Vector3f barycentric;  // Of the node's foot.
  Eigen::Vector3f normal;       // Towards the side on which the node belongs.

  // Negative if the node has passed through.
  float GapIn(const Positions& nodes) const {
    return normal.dot(nodes.col(node) - PositionOn(face, barycentric, 0, nodes));
  }
};

// The level's lattice is a whole mesh, and `rest` and `nodes` are its nodes. A layer belongs on the
// side on which most of it is in `before`, which may be `nodes` again.
std::vector<SelfContact> FindSelfContacts(const Level& level, const Positions& rest,
                                          const Positions& nodes, const Positions& before);

}  // namespace lamina
