#include "lamina/core/solve/banded_cholesky.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "lamina/core/geometry/checkpoint.h"
#include "lamina/core/geometry/lanes.h"

namespace lamina {
namespace {

// The factor is computed in tiles that stay in registers.
constexpr int kBlockColumns = 4;
constexpr int kTileRows = 2 * kLanes;
// Tiles reach past the band, where they must find zeros and not another column.
constexpr int kOverhang = kTileRows + 2 * kBlockColumns;

}  // namespace

void BandedCholesky::Reset(int size, int bandwidth) {
  size_ = size;
  padded_size_ = (size + kBlockColumns - 1) / kBlockColumns * kBlockColumns;
  bandwidth_ = std::min(bandwidth, padded_size_ - 1);
  stride_ = PadToLanes(bandwidth_ + kOverhang);
  values_.assign(static_cast<size_t>(padded_size_) * (stride_ + 1) + kOverhang, 0);
  inverse_diagonal_.resize(padded_size_);
  for (int i = size_; i < padded_size_; ++i) at(i, i) = 1;
}

int BandedCholesky::EndOfBlock(int block) const {
  return std::min(padded_size_, block + kBlockColumns + bandwidth_);
}

void BandedCholesky::SubtractEarlierColumns(int block, int row) {
  Lanes sums[kBlockColumns][2];
  for (int c = 0; c < kBlockColumns; ++c) {
    sums[c][0] = LoadLanes(Column(block + c) + row);
    sums[c][1] = LoadLanes(Column(block + c) + row + kLanes);
  }
  for (int k = std::max(0, row - bandwidth_); k < block; ++k) {
    const float* earlier = Column(k);
    const Lanes upper = LoadLanes(earlier + row);
    const Lanes lower = LoadLanes(earlier + row + kLanes);
    for (int c = 0; c < kBlockColumns; ++c) {
      sums[c][0] -= upper * earlier[block + c];
      sums[c][1] -= lower * earlier[block + c];
    }
  }
  for (int c = 0; c < kBlockColumns; ++c) {
    StoreLanes(Column(block + c) + row, sums[c][0]);
    StoreLanes(Column(block + c) + row + kLanes, sums[c][1]);
  }
}

bool BandedCholesky::FactorDiagonalBlock(int block) {
  float* columns[kBlockColumns];
  for (int c = 0; c < kBlockColumns; ++c) columns[c] = Column(block + c) + block;
  for (int c = 0; c < kBlockColumns; ++c) {
    if (!(columns[c][c] > 0)) return false;
    const float inverse = 1 / std::sqrt(columns[c][c]);
    inverse_diagonal_[block + c] = inverse;
    for (int r = c; r < kBlockColumns; ++r) columns[c][r] *= inverse;
    for (int later = c + 1; later < kBlockColumns; ++later) {
      for (int r = later; r < kBlockColumns; ++r) {
        columns[later][r] -= columns[c][r] * columns[c][later];
      }
    }
  }
  return true;
}

void BandedCholesky::DivideByDiagonalBlock(int block) {
  float factor[kBlockColumns][kBlockColumns];
  for (int c = 0; c < kBlockColumns; ++c) {
    for (int k = 0; k < c; ++k) factor[c][k] = at(block + c, block + k);
    factor[c][c] = inverse_diagonal_[block + c];
  }
  for (int row = block + kBlockColumns, end = EndOfBlock(block); row < end; row += kLanes) {
    Lanes solved[kBlockColumns];
    for (int c = 0; c < kBlockColumns; ++c) {
      Lanes value = LoadLanes(Column(block + c) + row);
      for (int k = 0; k < c; ++k) value -= solved[k] * factor[c][k];
      solved[c] = value * factor[c][c];
      StoreLanes(Column(block + c) + row, solved[c]);
    }
  }
}

bool BandedCholesky::Factor() {
  for (int block = 0; block < padded_size_; block += kBlockColumns) {
    Checkpoint(block);
    for (int row = block, end = EndOfBlock(block); row < end; row += kTileRows) {
      SubtractEarlierColumns(block, row);
    }
    if (!FactorDiagonalBlock(block)) return false;
    DivideByDiagonalBlock(block);
  }
  return true;
}

void BandedCholesky::Solve(float* vector) {
  solution_.assign(padded_size_ + kLanes, 0);
  float* x = solution_.data();
  std::copy_n(vector, size_, x);
  for (int block = 0; block < padded_size_; block += kBlockColumns) {
    float solved[kBlockColumns];
    for (int c = 0; c < kBlockColumns; ++c) {
      float value = x[block + c];
      for (int k = 0; k < c; ++k) value -= solved[k] * at(block + c, block + k);
      x[block + c] = solved[c] = value * inverse_diagonal_[block + c];
    }
    for (int row = block + kBlockColumns, end = EndOfBlock(block); row < end; row += kLanes) {
      Lanes value = LoadLanes(x + row);
      for (int c = 0; c < kBlockColumns; ++c)
        value -= LoadLanes(Column(block + c) + row) * solved[c];
      StoreLanes(x + row, value);
    }
  }
  for (int block = padded_size_ - kBlockColumns; block >= 0; block -= kBlockColumns) {
    Lanes sums[kBlockColumns] = {};
    for (int row = block + kBlockColumns, end = EndOfBlock(block); row < end; row += kLanes) {
      const Lanes value = LoadLanes(x + row);
      for (int c = 0; c < kBlockColumns; ++c) sums[c] += LoadLanes(Column(block + c) + row) * value;
    }
    for (int c = kBlockColumns - 1; c >= 0; --c) {
      float value = x[block + c] - SumLanes(sums[c]);
      for (int k = c + 1; k < kBlockColumns; ++k) value -= x[block + k] * at(block + k, block + c);
      x[block + c] = value * inverse_diagonal_[block + c];
    }
  }
  std::copy_n(x, size_, vector);
}

// Takahashi's recurrence gives the inverse within the band, from the last column to the first.
std::vector<float> BandedCholesky::InverseDiagonal() const {
  std::vector<float> diagonal(size_);
  const int width = bandwidth_;
  // The part of the inverse that later columns need slides up this matrix's diagonal.
  Eigen::MatrixXd window = Eigen::MatrixXd::Zero(2 * width + 1, 2 * width + 1);
  Eigen::VectorXd product(width);
  for (int column = size_ - 1, place = width; column >= 0; --column, --place) {
    Checkpoint(column);
    if (place < 0) {
      window.bottomRightCorner(width, width) = window.topLeftCorner(width, width);
      place = width;
    }
    const int count = std::min(width, size_ - 1 - column);
    const float* below = &values_[static_cast<size_t>(column) * stride_ + column + 1];
    const double inverse = inverse_diagonal_[column];
    product.setZero();
    for (int k = 0; k < count; ++k) {
      product -= inverse * below[k] * window.col(place + 1 + k).segment(place + 1, width);
    }
    double sum = 0;
    for (int k = 0; k < count; ++k) sum += below[k] * product[k];
    window.col(place).segment(place + 1, width) = product;
    window.row(place).segment(place + 1, width) = product;
    diagonal[column] = window(place, place) = inverse * (inverse - sum);
  }
  return diagonal;
}

}  // namespace lamina
