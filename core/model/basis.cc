#include "lamina/core/model/basis.h"

#include <algorithm>

#include "lamina/core/model/model_options.h"

namespace lamina {

void Basis::Blend(int index, const Basis& source, const std::array<int, 3>& source_rows,
                  const Eigen::Vector3f& weights) {
  const float* a = source.row(source_rows[0]);
  const float* b = source.row(source_rows[1]);
  const float* c = source.row(source_rows[2]);
  float* target = row(index);
  for (int j = 0; j < columns_; j += kLanes) {
    StoreLanes(target + j, weights[0] * LoadLanes(a + j) + weights[1] * LoadLanes(b + j) +
                               weights[2] * LoadLanes(c + j));
  }
}

Basis Basis::Select(const std::vector<int>& indices) const {
  Basis selection;
  selection.Resize(indices.size(), columns_);
  for (int i = 0; i < selection.rows_; ++i)
    std::copy_n(row(indices[i]), stride(), selection.row(i));
  return selection;
}

void Basis::Apply(const Positions& controls, Positions& points) const {
  constexpr int kMostColumns = PadToLanes(kMaxControlVertices);
  alignas(Lanes) float planes[3][kMostColumns];
  for (int axis = 0; axis < 3; ++axis) {
    for (int j = 0; j < columns_; ++j) planes[axis][j] = controls(axis, j);
    std::fill(planes[axis] + columns_, planes[axis] + stride(), 0);
  }
  points.resize(3, rows_);
  for (int i = 0; i < rows_; ++i) {
    const float* weights = row(i);
    Lanes x = {};
    Lanes y = {};
    Lanes z = {};
    for (int j = 0; j < columns_; j += kLanes) {
      const Lanes weight = LoadLanes(weights + j);
      x += weight * LoadLanes(planes[0] + j);
      y += weight * LoadLanes(planes[1] + j);
      z += weight * LoadLanes(planes[2] + j);
    }
    points.col(i) = Eigen::Vector3f(SumLanes(x), SumLanes(y), SumLanes(z));
  }
}

void Basis::ApplyTransposed(const Positions& points, Positions& controls) const {
  controls.resize(3, columns_);
  for (int j = 0; j < columns_; j += 2 * kLanes) {
    // Two vectors a pass hide the latency of the sums; an odd last one is simply done twice.
    const int second = std::min(j + kLanes, stride() - kLanes);
    Lanes sums[2][3] = {};
    for (int i = 0; i < rows_; ++i) {
      const Lanes low = LoadLanes(row(i) + j);
      const Lanes high = LoadLanes(row(i) + second);
      for (int axis = 0; axis < 3; ++axis) {
        sums[0][axis] += low * points(axis, i);
        sums[1][axis] += high * points(axis, i);
      }
    }
    for (int k = 0; k < std::min(2 * kLanes, columns_ - j); ++k) {
      for (int axis = 0; axis < 3; ++axis)
        controls(axis, j + k) = sums[k / kLanes][axis][k % kLanes];
    }
  }
}

}  // namespace lamina
