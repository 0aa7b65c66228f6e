// The linear parameterisation x = P c of Ngo, Östlund and Fua, section 4.2: of all meshes through
// the control vertices c, the one with the least |A x|².
#pragma once

#include <absl/status/statusor.h>

#include <Eigen/Core>
#include <vector>

#include "lamina/core/model/regularizer.h"

namespace lamina {

using RowMatrixXd = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// Like A', both matrices act on one coordinate.
struct Parameterization {
  std::vector<int> controls;
  RowMatrixXd basis;        // P: a row for each real vertex, a column for each control vertex.
  Eigen::MatrixXd bending;  // Pᵀ Aᵀ A P.
};

// One sparse factorisation, in which the virtual vertices are as free as the other vertices. The
// control vertices must be distinct and fix an affine map of the rest shape.
absl::StatusOr<Parameterization> Parameterize(const Regularizer& regularizer, int vertex_count,
                                              const std::vector<int>& controls);

// What Parameterize gives for `controls`, which are among `whole.controls`, at little cost.
absl::StatusOr<Parameterization> Restrict(const Parameterization& whole,
                                          const std::vector<int>& controls);

}  // namespace lamina
