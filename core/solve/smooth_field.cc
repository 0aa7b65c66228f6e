#include "lamina/core/solve/smooth_field.h"

#include <algorithm>
#include <cmath>

namespace lamina {
namespace {

// Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix and, at this
// size, is several times faster than a factorisation and its solves. Returns log det.
template <typename Square>
double InvertInPlace(Square& matrix) {
  using Column = Eigen::Vector<double, Square::RowsAtCompileTime>;
  double log_determinant = 0;
  for (int k = 0; k < matrix.cols(); ++k) {
    const double pivot = matrix(k, k);
    log_determinant += std::log(pivot);
    Column eliminator = matrix.col(k) / pivot;
    eliminator[k] = 1 - 1 / pivot;
    matrix.col(k) = Column::Unit(k);
    for (int j = 0; j < matrix.cols(); ++j) matrix.col(j) -= eliminator * double{matrix(k, j)};
  }
  return log_determinant;
}

}  // namespace

SmoothField::SmoothField(const SurfaceModel& model) : model_(model), bending_(Square::Zero()) {
  for (const auto& [row, column, value] : model.coarse.bending) {
    bending_(row, column) = bending_(column, row) = value;
  }
  Clear();
}

SmoothField::Row SmoothField::RowAt(const MeshPoint& point) const {
  const Basis& basis = model_.coarse.vertex_basis;
  const auto [a, b, c] = model_.faces[point.facet];
  const Eigen::Vector3f& barycentric = point.barycentric;
  Row row = Row::Zero();
  for (int j = 0; j < std::min(basis.stride(), kCoarseControls); j += kLanes) {
    StoreLanes(&row[j], barycentric[0] * LoadLanes(basis.row(a) + j) +
                            barycentric[1] * LoadLanes(basis.row(b) + j) +
                            barycentric[2] * LoadLanes(basis.row(c) + j));
  }
  return row;
}

void SmoothField::Add(const Row& row, const Eigen::Vector3f& value, float weight) {
  const Row weighted = weight * row;
  for (int j = 0; j < kCoarseControls; ++j) gram_.col(j) += row[j] * weighted;
  for (int axis = 0; axis < 3; ++axis) moments_.col(axis) += value[axis] * weighted;
}

void SmoothField::Clear() {
  gram_.setZero();
  moments_.setZero();
}

SmoothField::Square SmoothField::Prior(double bending, double ridge) const {
  Square prior = bending * bending_;
  prior.diagonal().array() += ridge;
  return prior;
}

void SmoothField::Fit(double data, double bending, double ridge) {
  // Single precision leaves errors in the sums that a weak prior would not outweigh.
  ridge = std::max(ridge, 1e-6 * data * gram_.diagonal().maxCoeff());
  Square matrix = data * gram_.cast<double>() + Prior(bending, ridge);
  log_determinant_ = InvertInPlace(matrix);
  covariance_ = matrix.cast<float>();
  const Eigen::Matrix<double, kCoarseControls, 3> moments = data * moments_.cast<double>();
  controls_ = matrix.lazyProduct(moments).cast<float>();
}

float SmoothField::VarianceAt(const Row& row) const {
  Row even = Row::Zero();
  Row odd = Row::Zero();
  for (int j = 0; j < kCoarseControls; j += 2) {
    even += row[j] * covariance_.col(j);
    odd += row[j + 1] * covariance_.col(j + 1);
  }
  return std::max(0.0F, (even + odd).dot(row));
}

Positions SmoothField::Controls() const {
  return controls_.topRows(model_.coarse.size()).transpose();
}

double SmoothField::PriorLogDeterminant(double bending, double ridge) const {
  Square prior = Prior(bending, ridge);
  return InvertInPlace(prior);
}

double SmoothField::PriorCost(double bending, double ridge) const {
  const Eigen::Matrix<double, kCoarseControls, 3> controls = controls_.cast<double>();
  return Prior(bending, ridge).lazyProduct(controls).cwiseProduct(controls).sum();
}

}  // namespace lamina
