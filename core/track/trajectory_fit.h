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
  // Holds `fit` to the line and returns that. `fit` must have been found without it, or the line
  // would only confirm itself. There is no line until undeformed frames are far enough apart to
  // give a direction, and a surface that has clearly left it starts a new one.
  std::optional<Line> Apply(const Problem& problem, std::span<const Observation> observations,
                            std::span<const Observation> outline, Fit& fit);

 private:
  void Add(const Eigen::Vector3d& center);
  std::optional<Line> FitLine() const;

  // Of the centres of gravity, in the model's unit.
  int count_ = 0;
  Eigen::Vector3d mean_ = Eigen::Vector3d::Zero();
  Eigen::Matrix3d scatter_ = Eigen::Matrix3d::Zero();
};

}  // namespace lamina
