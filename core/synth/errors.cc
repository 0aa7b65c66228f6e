#include "lamina/core/synth/errors.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace lamina::synth {
namespace {

bool Comparable(const Points& estimate, const Points& truth) {
  return estimate.cols() == truth.cols() && truth.cols() > 0 && estimate.allFinite();
}

}  // namespace

double RmsError(const Points& estimate, const Points& truth) {
  if (!Comparable(estimate, truth)) return std::numeric_limits<double>::infinity();
  return (estimate - truth).norm() / std::sqrt(truth.cols());
}

double MedianError(const Points& estimate, const Points& truth) {
  if (!Comparable(estimate, truth)) return std::numeric_limits<double>::infinity();
  Eigen::VectorXd distances = (estimate - truth).colwise().norm();
  double* const middle = distances.data() + distances.size() / 2;
  std::nth_element(distances.data(), middle, distances.data() + distances.size());
  return *middle;
}

bool IsRegistered(const Points& estimate, const Points& truth, const Camera& camera) {
  if (!Comparable(estimate, truth)) return false;
  int close = 0;
  for (int i = 0; i < truth.cols(); ++i) {
    close += (camera.Project(estimate.col(i)) - camera.Project(truth.col(i))).norm() <= 2;
  }
  return 10 * close >= 9 * truth.cols();
}

double MaxStrain(const Mesh& rest, const Points& vertices) {
  double strain = 0;
  for (const Edge& edge : FindEdges(rest.faces)) {
    const auto [a, b] = edge.vertices;
    const double ratio = (vertices.col(a) - vertices.col(b)).norm() /
                         (rest.vertices.col(a) - rest.vertices.col(b)).norm();
    strain = std::max(strain, std::abs(ratio - 1));
  }
  return strain;
}

}  // namespace lamina::synth
