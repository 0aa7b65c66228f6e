// Fits the straight trajectory to the frames in which the surface is undeformed, and holds shapes
// to it.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <span>

#include "lamina/core/solve/fit.h"

namespace lamina {

class TrajectoryFit {
 public:
  // `fit` must have been found without the line, or the line would only confirm itself. It stays as
  // it is until there are undeformed frames far enough apart to give a direction.
  void Apply(const Problem& problem, std::span<const Observation> observations, Fit& fit);

 private:
  void Add(const Eigen::Vector3d& center);
  std::optional<Line> FitLine() const;

  // Of the centres of gravity, in the model's unit.
  int count_ = 0;
  Eigen::Vector3d mean_ = Eigen::Vector3d::Zero();
  Eigen::Matrix3d scatter_ = Eigen::Matrix3d::Zero();
};

}  // namespace lamina
