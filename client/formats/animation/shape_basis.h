// Many shapes of one mesh as weighted sums of a few.
#pragma once

#include <Eigen/Core>
#include <vector>

namespace lamina::formats {

// Shape k is about base + the sum over i of weights(i, k) offsets[i].
struct ShapeBasis {
  Eigen::VectorXf base;
  std::vector<Eigen::VectorXf> offsets;  // At least one.
  Eigen::MatrixXf weights;               // From 0 to 1, to which some programs clamp them.
  double error = 0;                      // The furthest that any vertex is from its place.
};

// `shapes` has a column for each, with x, y, z of every vertex. Adds about the principal
// components, one by one, until the error is within `tolerance` or there are `most`.
ShapeBasis FindShapeBasis(Eigen::MatrixXf shapes, double tolerance, int most);

}  // namespace lamina::formats
