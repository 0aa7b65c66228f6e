// Fits a smooth function over the surface to scattered values: regression in the coarse basis P
// with |A P c|² as the prior. All coordinates of the values share one small matrix.
#pragma once

#include <Eigen/Core>

#include "lamina/core/model/surface_model.h"

namespace lamina {

class SmoothField {
 public:
  // A row of the coarse basis, padded with zeros.
  using Row = Eigen::Vector<float, kCoarseControls>;

  // `model` must outlive the field.
  explicit SmoothField(const SurfaceModel& model);

  Row RowAt(const MeshPoint& point) const;

  // A negative weight takes a sample out again.
  void Add(const Row& row, const Eigen::Vector3f& value, float weight);
  void Clear();

  // Minimises data · Σ weight |field - value|² + bending · |A P c|² + ridge · |c|². The weights are
  // precisions, so the matrix's inverse is the covariance of each coordinate of c.
  void Fit(double data, double bending, double ridge);

  Eigen::Vector3f ValueAt(const Row& row) const {
    return {controls_.col(0).dot(row), controls_.col(1).dot(row), controls_.col(2).dot(row)};
  }
  float VarianceAt(const Row& row) const;
  float LargestControlVariance() const { return covariance_.diagonal().maxCoeff(); }

  Positions Controls() const;

  // The logarithm of the determinant of the last fit's matrix, and of its prior part alone.
  double log_determinant() const { return log_determinant_; }
  double PriorLogDeterminant(double bending, double ridge) const;
  // bending · |A P c|² + ridge · |c|² at the last fit.
  double PriorCost(double bending, double ridge) const;

 private:
  using Square = Eigen::Matrix<double, kCoarseControls, kCoarseControls>;
  Square Prior(double bending, double ridge) const;

  const SurfaceModel& model_;
  Square bending_;
  Eigen::Matrix<float, kCoarseControls, kCoarseControls> gram_;
  Eigen::Matrix<float, kCoarseControls, kCoarseControls> covariance_;
  Eigen::Matrix<float, kCoarseControls, 3> moments_;
  Eigen::Matrix<float, kCoarseControls, 3> controls_;
  double log_determinant_ = 0;
};

}  // namespace lamina
