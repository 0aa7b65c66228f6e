#include "lamina/core/synth/scene.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lamina/core/synth/random.h"

namespace lamina::synth {
namespace {

double DepthToFill(const Mesh& mesh, const Camera& camera, double fill) {
  const Eigen::Vector3d size =
      mesh.vertices.rowwise().maxCoeff() - mesh.vertices.rowwise().minCoeff();
  return std::max(size.x() * camera.fx / camera.width, size.y() * camera.fy / camera.height) / fill;
}

Eigen::Isometry3d SwayingPose(const SceneOptions& options, double depth, double seconds) {
  Random random(options.seed, 'P');
  const auto swing = [&](double amplitude) {
    const double phase = random.Angle();
    return options.sway * amplitude * std::sin(phase + seconds * random.Uniform(0.7, 1.5));
  };
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  pose.translate(depth * Eigen::Vector3d{swing(0.06), swing(0.04), 1 + swing(0.08)});
  pose.rotate(Eigen::AngleAxisd(options.roll + swing(0.25), Eigen::Vector3d::UnitZ()));
  pose.rotate(Eigen::AngleAxisd(swing(0.35), Eigen::Vector3d::UnitY()));
  pose.rotate(Eigen::AngleAxisd(swing(0.3), Eigen::Vector3d::UnitX()));
  return pose;
}

}  // namespace

Camera MakeCamera(int width, int height) {
  const double focal = 528.0 * height / 480;
  return {width, height, focal, focal, (width - 1) / 2.0, (height - 1) / 2.0};
}

Scene::Scene(const SceneOptions& options)
    : shape_(MakeShape(options.shape, options.vertex_count, options.seed)),
      camera_(options.camera),
      camera_from_rest_(Eigen::Translation3d(0, 0, DepthToFill(mesh(), camera_, 0.7))),
      seed_(options.seed) {
  const double depth = DepthToFill(mesh(), camera_, options.fill);
  auto deformer = MakeDeformer(shape_, options.deformation, options.seed, options.strength);
  motion_ = [options, depth, deformer = std::move(deformer)](double frame) -> Points {
    const double seconds = options.speed * frame / kFramesPerSecond;
    return SwayingPose(options, depth, seconds) * deformer(seconds);
  };
}

Scene::Scene(Shape shape, Camera camera, const Eigen::Isometry3d& camera_from_rest, Motion motion,
             uint64_t seed)
    : shape_(std::move(shape)),
      camera_(std::move(camera)),
      camera_from_rest_(camera_from_rest),
      motion_(std::move(motion)),
      seed_(seed) {}

Matches Scene::MatchesAt(int frame, MatchOptions options) const {
  options.seed = Random(Random(seed_, frame).Bits(), options.seed).Bits();
  return MakeMatches(shape_, Truth(frame), camera_, options);
}

}  // namespace lamina::synth
