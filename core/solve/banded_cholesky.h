// Cholesky factorisation in single precision, for matrices of a few hundred rows.
//
// At this size general libraries spend most of their time on bookkeeping. A dense matrix is the
// case of the widest band.
#pragma once

#include <cstddef>
#include <vector>

namespace lamina {

class BandedCholesky {
 public:
  // Makes a zero matrix whose entries may lie up to `bandwidth` rows below the diagonal.
  void Reset(int size, int bandwidth);

  // For column <= row <= column + bandwidth.
  float& at(int row, int column) { return Column(column)[row]; }

  // Replaces the matrix by its factor. False if it is not positive definite.
  [[nodiscard]] bool Factor();

  // Replaces the `size` entries of `vector` by the solution.
  void Solve(float* vector);

  // Of the matrix that was factored, for about the cost of a few factorisations.
  std::vector<float> InverseDiagonal() const;

 private:
  // Columns overlap in memory where they are outside the band.
  float* Column(int column) { return &values_[static_cast<size_t>(column) * stride_]; }
  int EndOfBlock(int block) const;
  void SubtractEarlierColumns(int block, int row);
  bool FactorDiagonalBlock(int block);
  void DivideByDiagonalBlock(int block);

  int size_ = 0;
  int padded_size_ = 0;
  int bandwidth_ = 0;
  int stride_ = 0;
  std::vector<float> values_;
  std::vector<float> inverse_diagonal_;
  std::vector<float> solution_;
};

}  // namespace lamina
