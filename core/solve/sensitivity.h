// What a fit says about parameters other than the shape: the Schur complement of its normal
// equations, which leaves the shape free to follow.
#pragma once

#include <Eigen/Core>
#include <optional>

#include "lamina/core/solve/fit.h"

namespace lamina {

// A step s of the parameters changes the least cost by sᵀ information s + 2 sᵀ gradient.
struct Sensitivity {
  Eigen::MatrixXd information;
  Eigen::VectorXd gradient;
};

// `slopes` has a column for each parameter and two rows for each point of the evidence and then of
// its outline: how the parameter moves that point's projection. There may be at most 4,000 points.
std::optional<Sensitivity> SensitivityOf(const Problem& problem, const Evidence& evidence,
                                         const Fit& fit, const Eigen::MatrixXf& slopes);

}  // namespace lamina
