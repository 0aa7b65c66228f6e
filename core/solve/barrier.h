// Obstacles in the model's unit, as signed distances.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "lamina/core/model/basis.h"
#include "lamina/core/solve/solve_options.h"

namespace lamina {

class Barrier {
 public:
  struct Clearance {
    float distance;          // Negative inside the obstacle.
    Eigen::Vector3f normal;  // The way out.
  };

  Barrier(const Obstacle& obstacle, double unit);

  Clearance ClearanceAt(const Eigen::Vector3f& position) const;

 private:
  Eigen::Vector3d point_;
  Eigen::Vector3d direction_;  // A plane's normal, a cylinder's axis, or zero for a sphere.
  double radius_ = 0;          // Zero for a plane.
};

// Moves vertices that are inside a barrier onto its surface, and lists those within
// `contact_distance` of one.
std::vector<int> ResolveContacts(std::span<const Barrier> barriers, float contact_distance,
                                 Positions& vertices);

}  // namespace lamina
