#include "lamina/core/synth/ball.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lamina/core/synth/random.h"

namespace lamina::synth {
namespace {

// In the bat's frame the ball flies along x and first touches the bat, whose axis is z, at x = 0.
constexpr double kBatRadius = 33;
constexpr double kBallRadius = kBallDiameter / 2;
constexpr double kMmPerFrame = 8.9;  // 140 mph.
constexpr int kTouchFrame = 8;
constexpr int kContactFrames = 8;
constexpr double kDeepestMm = 12;

// How far past the first touch the front of a rigid ball would be.
double Advance(double frame) {
  const double since_touch = frame - kTouchFrame;
  if (since_touch < 0) return kMmPerFrame * since_touch;
  if (since_touch > kContactFrames) return -kMmPerFrame / 2 * (since_touch - kContactFrames);
  return kDeepestMm * std::sin(std::numbers::pi * since_touch / kContactFrames);
}

// Never above either argument, and equal to the lower once they are `blend` apart.
double SmoothMin(double a, double b, double blend) {
  const double overlap = std::max(0.0, blend - std::abs(a - b));
  return std::min(a, b) - overlap * overlap / (4 * blend);
}

Points PressAgainstBat(Points ball, double advance) {
  if (advance > 1e-9) {
    // What the bat displaces comes out as a bulge behind the contact.
    for (auto vertex : ball.colwise()) {
      const double from_bulge = vertex.x() / kBallRadius - 0.45;
      vertex.tail<2>() *= 1 + 0.2 * advance / kBallRadius * std::exp(-2 * from_bulge * from_bulge);
    }
    ball.bottomRows<2>().colwise() -= ball.bottomRows<2>().rowwise().mean().eval();
  }
  ball.row(0).array() += advance - kBallRadius;
  if (advance <= 1e-9) return ball;
  for (auto vertex : ball.colwise()) {
    const double chord = std::max(0.0, kBatRadius * kBatRadius - vertex.y() * vertex.y());
    vertex.x() = SmoothMin(vertex.x(), kBatRadius - std::sqrt(chord), 0.35 * advance);
  }
  return ball;
}

}  // namespace

BallImpact MakeBallImpact(int vertex_count, uint64_t seed) {
  Random random(seed, 'B');
  Eigen::Isometry3d camera_from_bat(Eigen::Translation3d(55, 0, 650));
  camera_from_bat.rotate(Eigen::AngleAxisd(random.Uniform(-0.08, 0.08), Eigen::Vector3d::UnitZ()));
  camera_from_bat.rotate(Eigen::AngleAxisd(random.Uniform(0, 0.08), Eigen::Vector3d::UnitY()));
  const Eigen::Vector3d spin_axis =
      Eigen::Vector3d{random.Normal(), random.Normal(), random.Normal()}.normalized();

  const Shape shape = MakeShape(ShapeKind::kSphere, vertex_count);
  const auto motion = [=, rest = shape.mesh.vertices](double frame) -> Points {
    const Eigen::Matrix3d spin = Eigen::AngleAxisd(0.01 * frame, spin_axis).toRotationMatrix();
    return camera_from_bat * PressAgainstBat(spin * rest, Advance(frame));
  };
  const Camera camera = {1024, 640, 2853, 2853, 511.5, 319.5};
  const Eigen::Isometry3d first_pose =
      camera_from_bat * Eigen::Translation3d(Advance(0) - kBallRadius, 0, 0);
  return {.scene = Scene(shape, camera, first_pose, motion, seed),
          .cylinder_point = camera_from_bat * Eigen::Vector3d(kBatRadius, 0, 0),
          .cylinder_axis = camera_from_bat.linear().col(2),
          .cylinder_radius = kBatRadius,
          .line_point = camera_from_bat.translation(),
          .line_direction = camera_from_bat.linear().col(0),
          .undeformed_frames = kTouchFrame,
          .deepest_frame = kTouchFrame + kContactFrames / 2,
          .frame_count = kTouchFrame + kContactFrames + 7};
}

}  // namespace lamina::synth
