// How good a detector's matches are on a generated scene; for tests and benchmarks.
#pragma once

#include <Eigen/Geometry>
#include <vector>

#include "lamina/core/detect/detector.h"
#include "lamina/core/geometry/camera.h"

namespace lamina {

struct DetectionScore {
  int inliers = 0;    // Within 3 px of the truth.
  double spread = 0;  // The area of their bounding box in the frame, over the surface's.

  // What the solver and patch alignment need to take over.
  bool Suffices() const { return inliers >= 15 && spread >= 0.25; }
};

inline DetectionScore ScoreDetection(const std::vector<DetectedMatch>& matches,
                                     const std::vector<Face>& faces, const Points& truth,
                                     const Camera& camera) {
  DetectionScore score;
  Eigen::AlignedBox2d covered;
  for (const auto& [point, pixel] : matches) {
    if ((camera.Project(PositionOf(point, faces, truth)) - pixel).norm() > 3) continue;
    ++score.inliers;
    covered.extend(pixel);
  }
  Eigen::AlignedBox2d surface;
  for (int i = 0; i < truth.cols(); ++i) surface.extend(camera.Project(truth.col(i)));
  surface.clamp({Eigen::Vector2d(0, 0), Eigen::Vector2d(camera.width, camera.height)});
  if (score.inliers > 0) score.spread = covered.volume() / surface.volume();
  return score;
}

}  // namespace lamina
