// A rolling shutter sees each row at its own time. A point whose ray is r at the time of the
// image's middle, and was r' a frame earlier, is seen at r + delay · (r - r').
#pragma once

#include "lamina/core/solve/observation.h"

namespace lamina {

// From -1/2 to 1/2 across the image, and down it.
Eigen::Vector2f PlaceInImage(const Camera& camera, const Eigen::Vector2f& ray);

// That of one frame.
class Shutter {
 public:
  // A global one, which changes nothing.
  Shutter() = default;
  // `readout` is across and down, in frame intervals. `before` are the model's vertices a frame
  // earlier; they and the model must outlive the shutter.
  Shutter(const SurfaceModel& model, const Camera& camera, const Eigen::Vector2d& readout,
          const Positions& before);

  bool rolls() const { return before_ != nullptr; }

  // From what the frame shows to the time of the image's middle, and back.
  void Freeze(std::span<Observation> observations) const;
  void Freeze(Positions& vertices) const;
  void Thaw(std::span<Observation> observations) const;
  void Thaw(Positions& vertices) const;

 private:
  using Move = Eigen::Vector2f (Shutter::*)(const Eigen::Vector2f&, const Eigen::Vector2f&) const;

  float DelayAt(const Eigen::Vector2f& seen) const;
  Eigen::Vector2f Frozen(const Eigen::Vector2f& seen, const Eigen::Vector2f& before) const;
  Eigen::Vector2f Thawed(const Eigen::Vector2f& ray, const Eigen::Vector2f& before) const;
  void Apply(Move move, std::span<Observation> observations) const;
  void Apply(Move move, Positions& vertices) const;

  const SurfaceModel* model_ = nullptr;
  const Positions* before_ = nullptr;
  // In frame intervals, the delay is linear in the ray.
  float delay_on_axis_ = 0;
  Eigen::Vector2f delay_per_ray_ = Eigen::Vector2f::Zero();
};

}  // namespace lamina
