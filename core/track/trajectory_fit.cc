#include "lamina/core/track/trajectory_fit.h"

namespace lamina {

void TrajectoryFit::Add(const Eigen::Vector3d& center) {
  const Eigen::Vector3d offset = center - mean_;
  mean_ += offset / ++count_;
  scatter_ += offset * (center - mean_).transpose();
}

std::optional<Line> TrajectoryFit::line() const {
  constexpr int kLeastCount = 4;
  constexpr double kLeastSpread = 0.05;
  if (count_ < kLeastCount || scatter_.trace() < count_ * kLeastSpread * kLeastSpread) {
    return std::nullopt;
  }
  // Power iteration, which is quick since points near a line have one dominant direction.
  int longest = 0;
  scatter_.diagonal().maxCoeff(&longest);
  Eigen::Vector3d direction = Eigen::Vector3d::Unit(longest);
  for (int iteration = 0; iteration < 16; ++iteration) {
    direction = (scatter_ * direction).normalized();
  }
  return Line{mean_, direction};
}

}  // namespace lamina
