// The paper's application: a baseball that flattens against a bat, filmed at 7,000 frames a second.
#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "lamina/core/synth/scene.h"

namespace lamina::synth {

// The ball flies in from the left, stretches around a cylinder whose axis points roughly away from
// the camera, and leaves at half the speed. No vertex enters the cylinder, and the mean of the
// vertices stays on the line. Everything is in the camera frame, in millimetres.
struct BallImpact {
  Scene scene;  // 1024×640, with a focal length of 2853.
  Eigen::Vector3d cylinder_point;
  Eigen::Vector3d cylinder_axis;  // A unit vector.
  double cylinder_radius;
  Eigen::Vector3d line_point;
  Eigen::Vector3d line_direction;  // A unit vector, towards the cylinder.
  int undeformed_frames;           // The ball is a sphere in this many frames at the start.
  int deepest_frame;
  int frame_count;
};

// The seed tilts the line and the cylinder, and spins the ball.
BallImpact MakeBallImpact(int vertex_count = 0, uint64_t seed = 0);

}  // namespace lamina::synth
