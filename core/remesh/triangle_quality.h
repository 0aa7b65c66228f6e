// How well shaped a triangle is, and how much of that an edit may give up.
#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <numbers>

namespace lamina {

// Below this quality a triangle counts as having no area.
inline constexpr double kDegenerateQuality = 1e-5;

struct TriangleShape {
  TriangleShape(const Eigen::Vector3d& a, const Eigen::Vector3d& b, const Eigen::Vector3d& c)
      : normal((b - a).cross(c - a)),
        squared_sides((b - a).squaredNorm() + (c - b).squaredNorm() + (a - c).squaredNorm()) {}

  // 1 if it is equilateral, 0 if it has no area.
  double Quality() const { return Scaled(normal.norm()); }
  // The same as seen against the unit vector `up`: negative if it is folded over.
  double Quality(const Eigen::Vector3d& up) const { return Scaled(normal.dot(up)); }

  Eigen::Vector3d normal;  // Twice as long as the area.
  double squared_sides;

 private:
  double Scaled(double twice_area) const {
    return squared_sides > 0 ? 2 * std::numbers::sqrt3 * twice_area / squared_sides : 0;
  }
};

// What the worst face must have after an edit if it had `before`: a fair quality, or `share` of
// what it had, since a narrow strip has no fair faces.
inline double LeastQualityAfter(double before, double share) {
  constexpr double kFairQuality = 0.25;
  return before <= kDegenerateQuality
             ? before
             : std::clamp(share * before, kDegenerateQuality, kFairQuality);
}

}  // namespace lamina
