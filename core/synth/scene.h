// A surface that moves and deforms in front of a camera, with its true shape at every frame.
//
//   const synth::Scene scene({.shape = synth::ShapeKind::kDome, .seed = 7});
//   const auto matches = scene.MatchesAt(0, {.outlier_share = 0.5}).As<Correspondence>();
//   ... synth::RmsError(result.vertices, scene.Truth(0)) ...
//
// The same options always give the same scene. video.h renders it.
//
// With kCreases or kDrape, scenes that differ only in `vertex_count` are one surface in one pose:
// render a dense one, and take the template and its truth from any other, down to the 4 corners.
#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <functional>

#include "lamina/core/geometry/camera.h"
#include "lamina/core/geometry/mesh.h"
#include "lamina/core/synth/deformation.h"
#include "lamina/core/synth/errors.h"
#include "lamina/core/synth/matches.h"
#include "lamina/core/synth/shapes.h"

namespace lamina::synth {

inline constexpr double kFramesPerSecond = 30;

// Without distortion, and with the vertical field of view of a focal length of 528 at 640×480.
Camera MakeCamera(int width = 640, int height = 480);

struct SceneOptions {
  ShapeKind shape = ShapeKind::kSheet;
  int vertex_count = 0;  // Roughly; 0 takes the shape's default.
  Deformation deformation = Deformation::kBend;
  double strength = 1;  // Scales the curvature, or the wind and slack of kDrape.
  double speed = 1;     // Scales time; 0 holds the surface still.
  double sway = 1;      // Scales the rigid motion: tilts of 20°, shifts of 6% of the depth.
  double fill = 0.6;    // The share of the image's width or height that the surface spans.
  double roll = 0;      // About the optical axis, in radians.
  Camera camera = MakeCamera();  // Must have a size.
  uint64_t seed = 0;
};

// Immutable and thread-safe.
class Scene {
 public:
  // Gives the vertices in the camera frame at a frame number, which may be fractional.
  using Motion = std::function<Points(double frame)>;

  explicit Scene(const SceneOptions& options = {});
  Scene(Shape shape, Camera camera, const Eigen::Isometry3d& camera_from_rest, Motion motion,
        uint64_t seed = 0);

  const Shape& shape() const { return shape_; }
  const Mesh& mesh() const { return shape_.mesh; }
  const Camera& camera() const { return camera_; }
  // A pose in which the camera has a good view of the rest shape, for a reference photo.
  const Eigen::Isometry3d& camera_from_rest() const { return camera_from_rest_; }
  uint64_t seed() const { return seed_; }

  Points Truth(double frame) const { return motion_(frame); }

  // Drawn anew for each frame.
  Matches MatchesAt(int frame, MatchOptions options = {}) const;

 private:
  Shape shape_;
  Camera camera_;
  Eigen::Isometry3d camera_from_rest_;
  Motion motion_;
  uint64_t seed_;
};

}  // namespace lamina::synth
