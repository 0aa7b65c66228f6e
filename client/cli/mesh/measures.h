// How much a surface is stretched and bent, at each vertex.
#pragma once

#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina::cli {

// Immutable and thread-safe. Vertices that coincide at rest, as at a UV seam, get the same value.
// One that is on no face with an area gets 0. No value is NaN.
class SurfaceMeasures {
 public:
  explicit SurfaceMeasures(const Mesh& rest);

  // The principal strain of largest size: 0.01 is 1% longer than at rest, -0.01 is 1% shorter.
  std::vector<float> Strain(const Points& vertices) const;

  // Mean curvature, in 1 / unit. It is positive where the surface bulges towards the side from
  // which most faces run anticlockwise: 1 / r on a ball, and 1 / 2r on a tube.
  std::vector<float> Curvature(const Points& vertices) const;

 private:
  std::vector<float> ForEveryTwin(const std::vector<double>& values) const;

  Points rest_;
  std::vector<int> welded_;
  std::vector<Face> faces_;               // On welded vertices, and wound alike.
  std::vector<std::vector<int>> nearby_;  // The vertices within two edges of each.
};

}  // namespace lamina::cli
