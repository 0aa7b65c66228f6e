#include "lamina/core/track/motion_history.h"

#include <algorithm>

namespace lamina {

double MotionHistory::SecondsSinceLast(std::optional<double> timestamp) const {
  const bool increases = timestamp && last_timestamp_ && *timestamp - *last_timestamp_ > 1e-9;
  return increases ? *timestamp - *last_timestamp_ : interval_;
}

Positions MotionHistory::Predict(std::optional<double> timestamp) const {
  constexpr double kMostSteps = 6;
  Positions predicted = last_.vertices;
  if (!is_moving()) return predicted;
  const float steps = std::min(kMostSteps, SecondsSinceLast(timestamp) / interval_);
  predicted.topRows<2>().array() +=
      last_step_.array().rowwise() * (steps * last_.vertices.row(2).array());
  return predicted;
}

void MotionHistory::Add(const Shape& shape, std::optional<double> timestamp, bool continuous) {
  if (continuous && !empty()) {
    last_step_ = RaysOf(shape.vertices) - RaysOf(last_.vertices);
    interval_ = SecondsSinceLast(timestamp);
  } else {
    last_step_.resize(2, 0);
  }
  last_ = shape;
  last_timestamp_ = timestamp;
}

void MotionHistory::Change(const LensChange& lens) {
  if (empty()) return;
  const float depth = last_.vertices.row(2).mean();
  lens.Apply(depth, last_.vertices);
  lens.Apply(depth, last_.controls);
  last_step_ /= lens.zoom();
}

}  // namespace lamina
