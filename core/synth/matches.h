// Correspondences between a surface and its image, with their true labels.
#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <cstdint>
#include <vector>

#include "lamina/core/geometry/camera.h"
#include "lamina/core/geometry/mesh.h"
#include "lamina/core/synth/shapes.h"

namespace lamina::synth {

struct MatchOptions {
  int inliers = 300;
  double noise_px = 1;       // Standard deviation of each coordinate.
  double outlier_share = 0;  // Of all matches; below 1.
  // Of the outliers, the share that agree with one another, as on a repeated texture: three groups,
  // each seen where the surface point a fixed step away is. The others are uniform in the image.
  double coherent_share = 0;
  // Inliers lie in this part of the texture, in UV coordinates.
  Eigen::AlignedBox2d region = {Eigen::Vector2d(0, 0), Eigen::Vector2d(1, 1)};
  uint64_t seed = 0;
};

struct Matches {
  std::vector<SurfacePoint> points;
  std::vector<Eigen::Vector2d> pixels;
  std::vector<bool> is_inlier;

  // As any aggregate of a point and a pixel, such as lamina::Correspondence.
  template <typename Match>
  std::vector<Match> As() const {
    std::vector<Match> matches;
    matches.reserve(points.size());
    for (size_t i = 0; i < points.size(); ++i) matches.push_back({points[i], pixels[i]});
    return matches;
  }
};

// Whether the camera sees the front of the surface at `point`: inside the image, and hidden by no
// other facet. `vertices` are in the camera frame.
bool IsVisible(const SurfacePoint& point, const std::vector<Face>& faces, const Points& vertices,
               const Camera& camera);

// In random order. Inliers are uniform over the visible surface; if almost none of it is visible,
// there are fewer than asked for. The camera must have a size.
Matches MakeMatches(const Shape& shape, const Points& vertices, const Camera& camera,
                    const MatchOptions& options);

}  // namespace lamina::synth
