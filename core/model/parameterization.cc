#include "lamina/core/model/parameterization.h"

#include <Eigen/SparseCholesky>
#include <algorithm>

#include "lamina/core/geometry/checkpoint.h"
#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

using SparseMatrixXd = Eigen::SparseMatrix<double>;
using SparseFactor = Eigen::SimplicialLDLT<SparseMatrixXd>;

// Eigen reads the factor once for each column of the right-hand side; this reads it once in all.
void SolveRows(const SparseFactor& factor, RowMatrixXd& rows) {
  const SparseMatrixXd& lower = factor.matrixL().nestedExpression();
  const Eigen::VectorXd diagonal = factor.vectorD();
  rows = factor.permutationP() * rows;
  for (int column = 0; column < lower.cols(); ++column) {
    Checkpoint(column);
    for (SparseMatrixXd::InnerIterator entry(lower, column); entry; ++entry) {
      rows.row(entry.row()) -= entry.value() * rows.row(column);
    }
  }
  for (int column = lower.cols() - 1; column >= 0; --column) {
    Checkpoint(column);
    rows.row(column) /= diagonal[column];
    for (SparseMatrixXd::InnerIterator entry(lower, column); entry; ++entry) {
      rows.row(column) -= entry.value() * rows.row(entry.row());
    }
  }
  rows = factor.permutationPinv() * rows;
}

// Minimises xᵀ Q x over the unknowns that are not `fixed`. The basis has the first `rows` of them.
absl::StatusOr<Parameterization> Eliminate(const SparseMatrixXd& energy, int rows,
                                           const std::vector<int>& fixed) {
  const int fixed_count = fixed.size();
  const int free_count = energy.cols() - fixed_count;
  std::vector<int> place(energy.cols(), -1);  // Free unknowns first, then the fixed ones.
  for (int i = 0; i < fixed_count; ++i) place[fixed[i]] = free_count + i;
  int next = 0;
  for (int& entry : place) entry = entry < 0 ? next++ : entry;

  Parameterization result{fixed, RowMatrixXd::Zero(rows, fixed_count),
                          Eigen::MatrixXd::Zero(fixed_count, fixed_count)};
  std::vector<Eigen::Triplet<double>> inner;
  std::vector<Eigen::Triplet<double>> coupling;
  RowMatrixXd free_rows = RowMatrixXd::Zero(free_count, fixed_count);
  for (int column = 0; column < energy.cols(); ++column) {
    for (SparseMatrixXd::InnerIterator entry(energy, column); entry; ++entry) {
      const int i = place[entry.row()];
      const int j = place[column];
      if (i < free_count && j <= i) {
        // On a flat mesh, moving all virtual vertices along the normal costs nothing.
        const double ridge = i == j && column >= rows ? 1e-14 : 0;
        inner.emplace_back(i, j, entry.value() * (1 + ridge));
      } else if (i < free_count && j >= free_count) {
        coupling.emplace_back(i, j - free_count, entry.value());
        free_rows(i, j - free_count) = -entry.value();
      } else if (i >= free_count && j >= free_count) {
        result.bending(i - free_count, j - free_count) = entry.value();
      }
    }
  }
  if (free_count > 0) {
    SparseMatrixXd matrix(free_count, free_count);
    matrix.setFromTriplets(inner.begin(), inner.end());
    const SparseFactor factor(matrix);
    if (factor.info() == Eigen::Success) SolveRows(factor, free_rows);
    if (factor.info() != Eigen::Success || !free_rows.allFinite()) {
      return InvalidArgument("the control vertices do not determine the rest of the mesh");
    }
  }
  for (const auto& entry : coupling) {
    result.bending.row(entry.col()) += entry.value() * free_rows.row(entry.row());
  }
  result.bending = (result.bending + result.bending.transpose()).eval() / 2;
  for (int row = 0; row < rows; ++row) {
    if (place[row] < free_count) {
      result.basis.row(row) = free_rows.row(place[row]);
    } else {
      result.basis(row, place[row] - free_count) = 1;
    }
  }
  return result;
}

}  // namespace

absl::StatusOr<Parameterization> Parameterize(const Regularizer& regularizer, int vertex_count,
                                              const std::vector<int>& controls) {
  return Eliminate(regularizer.transpose() * regularizer, vertex_count, controls);
}

absl::StatusOr<Parameterization> Restrict(const Parameterization& whole,
                                          const std::vector<int>& controls) {
  std::vector<int> columns;
  columns.reserve(controls.size());
  for (const int vertex : controls) {
    columns.push_back(std::ranges::find(whole.controls, vertex) - whole.controls.begin());
  }
  LAMINA_ASSIGN_OR_RETURN(Parameterization part,
                          Eliminate(whole.bending.sparseView(), whole.bending.rows(), columns));
  part.controls = controls;
  part.basis = whole.basis * part.basis;
  return part;
}

}  // namespace lamina
