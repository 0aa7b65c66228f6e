// The straight line through a surface's centres of gravity.
#pragma once

#include <Eigen/Core>
#include <optional>

#include "lamina/core/solve/solve_options.h"

namespace lamina {

// In the model's unit.
class TrajectoryFit {
 public:
  void Add(const Eigen::Vector3d& center);

  // Empty until the centres are far enough apart to give a direction.
  std::optional<Line> line() const;

 private:
  int count_ = 0;
  Eigen::Vector3d mean_ = Eigen::Vector3d::Zero();
  Eigen::Matrix3d scatter_ = Eigen::Matrix3d::Zero();
};

}  // namespace lamina
