// The corners of a line of edges, judged at a given scale.
#pragma once

#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

struct LineCorner {
  int vertex;
  double sharpness;
};

// The vertices, `spacing` or more apart, at which `line` turns sharply both as seen over `scale`,
// which a ragged line does not, and from close by, which a round one does not. A closed line ends
// with its first vertex; the ends of an open one are not returned.
std::vector<LineCorner> FindLineCorners(const std::vector<int>& line, const Points& vertices,
                                        double scale, double spacing);

}  // namespace lamina
