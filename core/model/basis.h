// Rows of the matrix P in single precision, and the products that every frame needs.
#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "lamina/core/geometry/lanes.h"

namespace lamina {

// Positions in the model's unit (see SurfaceModel), one a column.
using Positions = Eigen::Matrix3Xf;

// Their normalised image coordinates.
inline Eigen::Matrix2Xf RaysOf(const Positions& points) {
  return points.topRows<2>().array().rowwise() / points.row(2).array();
}

// Each row gives one point as a combination of the control vertices.
class Basis {
 public:
  // Keeps its memory and, if `columns` stays the same, its rows. The caller fills new rows up to
  // stride(), with zeros past columns().
  void Resize(int rows, int columns) {
    rows_ = rows;
    columns_ = columns;
    values_.resize(static_cast<size_t>(rows) * stride());
  }

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  int stride() const { return PadToLanes(columns_); }
  float* row(int index) { return &values_[static_cast<size_t>(index) * stride()]; }
  const float* row(int index) const { return &values_[static_cast<size_t>(index) * stride()]; }

  // Sets a row to a weighted sum of three rows of `source`.
  void Blend(int index, const Basis& source, const std::array<int, 3>& source_rows,
             const Eigen::Vector3f& weights);

  Basis Select(const std::vector<int>& indices) const;

  // points = controls · Pᵀ
  void Apply(const Positions& controls, Positions& points) const;
  // controls = points · P
  void ApplyTransposed(const Positions& points, Positions& controls) const;

  size_t MemoryBytes() const { return values_.size() * sizeof(float); }

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<float> values_;
};

}  // namespace lamina
