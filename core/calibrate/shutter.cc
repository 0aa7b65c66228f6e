#include "lamina/core/calibrate/shutter.h"

#include <algorithm>

namespace lamina {

Eigen::Vector2f PlaceInImage(const Camera& camera, const Eigen::Vector2f& ray) {
  const Eigen::Array2d pixel(camera.fx * ray.x() + camera.cx, camera.fy * ray.y() + camera.cy);
  return ((pixel + 0.5) / LikelySize(camera) - 0.5).cast<float>();
}

Shutter::Shutter(const SurfaceModel& model, const Camera& camera, const Eigen::Vector2d& readout,
                 const Positions& before) {
  if (readout.isZero(0) || before.size() == 0) return;
  model_ = &model;
  before_ = &before;
  // A sensor is read within a frame's interval, whatever the timestamps say.
  const Eigen::Vector2f intervals = readout.cast<float>().cwiseMin(1).cwiseMax(-1);
  const Eigen::Vector2f on_axis = PlaceInImage(camera, Eigen::Vector2f::Zero());
  delay_on_axis_ = intervals.dot(on_axis);
  delay_per_ray_ = intervals.cwiseProduct(PlaceInImage(camera, Eigen::Vector2f::Ones()) - on_axis);
}

float Shutter::DelayAt(const Eigen::Vector2f& seen) const {
  return std::clamp(delay_on_axis_ + delay_per_ray_.dot(seen), -0.5F, 0.5F);
}

Eigen::Vector2f Shutter::Frozen(const Eigen::Vector2f& seen, const Eigen::Vector2f& before) const {
  const float delay = DelayAt(seen);
  return (seen + delay * before) / (1 + delay);
}

Eigen::Vector2f Shutter::Thawed(const Eigen::Vector2f& ray, const Eigen::Vector2f& before) const {
  Eigen::Vector2f seen = ray;
  for (int round = 0; round < 3; ++round) seen = ray + DelayAt(seen) * (ray - before);
  return seen;
}

void Shutter::Apply(Move move, std::span<Observation> observations) const {
  if (!rolls()) return;
  for (Observation& observation : observations) {
    observation.ray =
        (this->*move)(observation.ray, PositionOf(observation, *model_, *before_).hnormalized());
  }
}

void Shutter::Apply(Move move, Positions& vertices) const {
  if (!rolls()) return;
  for (int i = 0; i < vertices.cols(); ++i) {
    vertices.col(i).head<2>() = vertices(2, i) * (this->*move)(vertices.col(i).hnormalized(),
                                                               before_->col(i).hnormalized());
  }
}

void Shutter::Freeze(std::span<Observation> observations) const {
  Apply(&Shutter::Frozen, observations);
}
void Shutter::Freeze(Positions& vertices) const { Apply(&Shutter::Frozen, vertices); }
void Shutter::Thaw(std::span<Observation> observations) const {
  Apply(&Shutter::Thawed, observations);
}
void Shutter::Thaw(Positions& vertices) const { Apply(&Shutter::Thawed, vertices); }

}  // namespace lamina
