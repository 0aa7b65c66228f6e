// Where a shape has its outline: along its border, and where it turns away from the camera.
#pragma once

#include <vector>

#include "lamina/core/align/depth_map.h"
#include "lamina/core/outline/border.h"

namespace lamina {

struct OutlinePoint {
  enum class Side { kFront, kBack, kContour };

  MeshPoint point;
  Eigen::Vector2f ray;
  Eigen::Vector2f outward;  // Of length 1, at right angles to the outline, as a difference of rays.
  Side side;                // What shows inside it.
  int border_index;         // -1 on an occluding contour.
};

// Leaves out what the surface hides itself. `depths` is drawn from `vertices`. With
// `other_side`, the picture is on what the border takes for the back.
std::vector<OutlinePoint> OutlineOf(const SurfaceModel& model, const Border& border,
                                    const Positions& vertices, const DepthMap& depths,
                                    bool other_side);

}  // namespace lamina
