// Which faces of a mesh are wound against their neighbours.
#pragma once

#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina::cli {

// For each face, -1 if it runs against most faces of its piece, and otherwise 1.
std::vector<int> WindingSigns(const std::vector<Face>& faces);

}  // namespace lamina::cli
