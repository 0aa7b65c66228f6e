#include "lamina/core/solve/banded_cholesky.h"

#include <gtest/gtest.h>

#include <Eigen/LU>

#include "lamina/core/synth/random.h"

namespace lamina {
namespace {

TEST(BandedCholeskyTest, SolvesEverySizeAndBand) {
  synth::Random random(1);
  BandedCholesky cholesky;
  for (const int size : {1, 3, 4, 9, 17, 50, 97}) {
    for (const int bandwidth : {0, 1, 5, 16, 29, 1000}) {
      Eigen::MatrixXf matrix = 3 * size * Eigen::MatrixXf::Identity(size, size);
      cholesky.Reset(size, bandwidth);
      for (int column = 0; column < size; ++column) {
        for (int row = column; row < std::min(size, column + bandwidth + 1); ++row) {
          matrix(row, column) += random.Uniform(-2, 2);
          cholesky.at(row, column) = matrix(column, row) = matrix(row, column);
        }
      }
      const Eigen::VectorXf expected = Eigen::VectorXf::LinSpaced(size, 1, 2);
      Eigen::VectorXf vector = matrix.lazyProduct(expected);
      ASSERT_TRUE(cholesky.Factor());
      cholesky.Solve(vector.data());
      EXPECT_TRUE(vector.isApprox(expected, 1e-5F)) << size << " " << bandwidth;
      const std::vector<float> diagonal = cholesky.InverseDiagonal();
      EXPECT_TRUE(Eigen::Map<const Eigen::VectorXf>(diagonal.data(), size)
                      .isApprox(matrix.inverse().diagonal(), 1e-4F))
          << size << " " << bandwidth;
    }
  }
}

TEST(BandedCholeskyTest, RefusesAnIndefiniteMatrix) {
  BandedCholesky cholesky;
  cholesky.Reset(2, 1);
  cholesky.at(0, 0) = cholesky.at(1, 1) = 1;
  cholesky.at(1, 0) = 2;
  EXPECT_FALSE(cholesky.Factor());
}

}  // namespace
}  // namespace lamina
